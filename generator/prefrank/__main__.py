from prefrank.cli import main

main()
