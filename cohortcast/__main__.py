from cohortcast.cli import app

app(prog_name="cohortcast")
