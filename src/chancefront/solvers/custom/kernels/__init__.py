"""The compiled steps for a value function of the user's own under correlation or rules."""
