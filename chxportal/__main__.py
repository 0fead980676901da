from chxportal.cli import main

main()
