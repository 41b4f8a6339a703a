from kijun.adapters.cli import main

main()
