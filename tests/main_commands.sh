# Every main command once, in an empty folder. `make oldest` runs this with `sh -e`.
sparseclust --help > /dev/null
sparseclust run --help > /dev/null
sparseclust list methods > /dev/null
sparseclust validate sas_grid
sparseclust generate sparse_gaussian --out table.csv
sparseclust generate sparse_gaussian --out table.parquet
sparseclust fit table.csv --truth label --resamples 2
sparseclust fit table.parquet --truth label -k 3 --method sas --resamples 0 --out by_sas
for shard in 1 2; do
    sparseclust run sas_grid old_faithful --quick --jobs 1 --shard $shard/2 --out shard$shard
done
sparseclust merge shard1 shard2 --out results
for format in markdown html latex; do
    sparseclust report results --format $format
done
# A usage error is a message and status 2, and no traceback.
status=0
sparseclust run 2> usage.txt || status=$?
test $status = 2
grep -q "Missing argument" usage.txt
