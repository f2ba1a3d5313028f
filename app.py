from railplan.ui import shell

shell.run()
