"""What users ask of a home, as functions that the command line and the service both call."""
