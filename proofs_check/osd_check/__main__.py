from osd_check.cli import main

main()
