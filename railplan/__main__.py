from railplan.cli import run

run()
