"""The command line. It parses arguments and prints; heavy imports wait for the command."""
