"""The program that libFuzzer runs, and its first inputs."""
