"""Translates between the protos and the physics, with a folder for each gRPC service."""
