! Every operator between x and the native v, both ways round.
r = [bits(x + v), bits(x - v), bits(x*v), bits(x/v), bits(x**v), &
     code(x == v, x /= v, x < v, x <= v, x > v, x >= v), &
     bits(v + x), bits(v - x), bits(v*x), bits(v/x), bits(v**x), &
     code(v == x, v /= x, v < x, v <= x, v > x, v >= x)]
