#!/bin/sh
# Finds the right Python and runs files/install.py with it. It needs no network.
script="$(dirname "$0")/files/install.py"
if [ ! -f "$script" ]; then
    echo "PhaseRig was NOT installed, because $script is missing. Copy the whole folder."
    exit 1
fi
for python in python@PYTHON@ python3; do
    if "$python" -I "$script" --check 2>/dev/null; then
        exec "$python" -I "$script"
    fi
done
echo "PhaseRig was NOT installed, because this PC has no 64-bit Python @PYTHON@."
echo "@GET_PYTHON@"
exit 1
