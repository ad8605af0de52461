from sparseclust_cli.cli.app import main

main()
