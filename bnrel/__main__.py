from bnrel.cli import main

main()
