"""The system: sources, the channel, policies, and the error that a policy achieves."""
