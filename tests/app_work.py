"""Work for the app's jobs. Their process imports this file, so it imports nothing heavy."""

import os
import time


def endless(progress):
    progress("waiting", 1, 2)
    time.sleep(1_000)


def crashing(progress):
    os._exit(9)
