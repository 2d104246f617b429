"""The assignments: from their sources to handouts, and from a class's notebooks to its marks."""

import sys

# Reading a notebook loads jsonschema, which loads this optional checker of web addresses. That
# takes twice as long as all our other imports together, and no notebook's schema uses it.
sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
