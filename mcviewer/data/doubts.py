"""How the notices begin which say that data may have been misread. A result of such data is never called good."""

TOO_NEAR = "This is a near-field scan"
WRONG_UNIT = "The unit of length is probably wrong"
RADIANS = "The phases are probably in radians"
OTHER_GROUND = "The file's ground is not modelled"
MISREADINGS = OTHER_GROUND, TOO_NEAR, WRONG_UNIT, RADIANS
