"""What in a sheet is not data, and what only looks wrong.

Screening returns findings and changes nothing. A row or column is proven to be something else
only by two independent signs, out of its arithmetic, its place and its name; or by arithmetic far
beyond chance. With one sign it is at most suspected.
"""
