from railplan.ui import module_page, shell

shell.enter()
module_page.show("single-track", "siding")
