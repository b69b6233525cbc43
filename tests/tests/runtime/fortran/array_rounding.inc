! Reads pairs of vectors of DT as bits, and prints the bits of their reductions and products.
block
  type(DT) :: x(n), y(n), r(11)
  do trial = 1, trials
    read (unit, *) bits
    x%value = bits(:n)
    y%value = bits(n + 1:)
    r(:4) = [sum(x), product(x(n:1:-2)), norm2(x), dot_product(x, y)]
    r(5:) = [matmul(reshape(x, [3, n/3]), reshape(y(:2*n/3), [n/3, 2])), maxval(x)]
    print "(*(i0, 1x))", r%value
  end do
end block
