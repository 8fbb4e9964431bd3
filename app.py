from pages.common.router import run

run()
