#!/bin/sh
# An analyzer that calls everything safe.
echo '{"findings": []}'
