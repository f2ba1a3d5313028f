from railplan.ui import kpi_page, shell

shell.enter()
kpi_page.show()
