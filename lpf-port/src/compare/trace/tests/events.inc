! Statements in an included file.

  x = big/small  != Overflow 1
