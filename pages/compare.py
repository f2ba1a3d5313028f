from railplan.ui import compare_page, shell

shell.enter()
compare_page.show()
