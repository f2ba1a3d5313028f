from railplan.ui import home, shell

shell.enter()
home.show()
