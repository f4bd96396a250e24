"""Fluid properties. Importing these modules loads CoolProp, which takes seconds."""
