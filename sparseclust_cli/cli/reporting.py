"""The `report` command."""

from pathlib import Path

from sparseclust_cli.cli import console
from sparseclust_cli.studies.report.write import write_reports


def report_folder(folder: Path, format: str, check: bool) -> int:
    page, studies = write_reports(folder, format)
    for findings in studies:
        console.say(findings.results.folder.name, "bold")
        for sentence in findings.sentences():
            console.say(f"  {sentence}")
    console.say(f"Wrote {page}")
    if not check:
        return 0
    objections = [f"{f.results.folder.name}: {text}" for f in studies for text in f.objections()]
    for text in objections:
        console.complain(text)
    console.say("Check failed." if objections else "Check passed.")
    return int(bool(objections))
