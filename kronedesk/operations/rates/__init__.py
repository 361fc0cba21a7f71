"""What the command line and the service can do with reference rates.

Each docstring ends by saying who may see the result. *Public* results hold only published or
official figures. *Restricted* ones hold bank-level data or unpublished rates, or change the store.
"""
