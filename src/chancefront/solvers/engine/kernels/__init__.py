"""The compiled loop of Algorithm 1, and the steps that it is made of."""
