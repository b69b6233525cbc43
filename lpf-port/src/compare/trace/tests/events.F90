! For fp16. A comment that begins with `=` lists the events of its line: kind, count and routine.
#define SQUARE(x) ((x)*(x))
program events
  implicit none (type, external)
  real, external :: sdot
  external :: saxpy, sgemm, sgemv, srot, strsm, library_1
  real, volatile :: big, small, zero, one, infinite, x
  real :: total, v(40), w(40), a(40, 40), b(40, 40), c(40, 40)
  double precision, volatile :: wide
  integer, volatile :: n
  integer :: i

  big = 300.0
  small = 1.0/8192
  zero = 0.0
  one = 1.0
  wide = 1.0d5
  n = 2049

  infinite = big*big  != Overflow 1
  x = infinite*big + one
  x = infinite - infinite  != NewNan 1
  x = x + one
  x = one/zero  != Overflow 1
  x = zero/zero  != NewNan 1
  x = small*small  != Underflow 1
  x = small/big  != Subnormal 1
  x = x*one + zero
  x = small - 0.75*small  != Subnormal 1
  x = small - big  != LostOperand 1
  x = real(wide)  != Overflow 1
  x = n  != UnfitInteger 1
  x = one*(n - 1)
  x = one*(40*n)  != Overflow 1, UnfitInteger 1
  n = int(infinite)  != UnfitInteger 1
  n = nint(big)
  x = big**2  != Overflow 1
  x = small**big  != Underflow 1
  x = sqrt(-one)  != NewNan 1
  x = exp(4*big)  != Overflow 1
  x = exp(-4*big)  != Underflow 1
  x = log(one)
  x = mod(one, zero)  != NewNan 1
  x = scale(one, -20)  != Subnormal 1
  x = set_exponent(one, 20)  != Overflow 1
  x = SQUARE(big)  != Overflow 1
  x = one + &  != Overflow 2
      big*big + &
      big/small
  if (x < zero) then
    x = zero
  else if (big*big > one) then  != Overflow 1
    x = small*small  != Underflow 1
  else
    x = small*small
  end if
  include "events.inc"
  call library_1(big*one)

  ! 2048 + 1 is a tie, which goes to the even 2048.
  total = 0
  do i = 1, 3000
    total = total + one  != LostOperand 952
  end do
  x = total

  v = 1.0
  v(1) = 2048.0
  w = big
  x = sum(v)  != LostOperand 39 sum
  x = product(w)  != Overflow 1 product
  x = norm2(v)  != LostOperand 39 norm2
  x = dot_product(w, w)  != Overflow 40 dot_product
  x = sdot(40, w, 1, w, 1)  != Overflow 40 dot
  w = w*w  != Overflow 40
  x = w(n - 299)

  ! 256*256 overflows, and so does the sum of two products 256*128.
  a = 256.0
  b = 128.0
  c = matmul(a, b)  != Overflow 1600 matmul
  x = c(n - 299, 1)
  call sgemm("N", "N", 37, 5, 3, one, a, 40, a, 40, zero, c, 40)  != Overflow 555 gemm
  call sgemm("T", "N", 37, 5, 3, one, a, 40, b, 40, zero, c, 40)  != Overflow 185 gemm
  a = small
  w = small
  call sgemv("T", 21, 19, one, a, 40, w, 1, zero, v, 1)  != Underflow 399 gemv
  call sgemv("N", 21, 19, one, a, 40, w, 1, zero, v, 1)  != Underflow 399 gemv
  v = big
  call saxpy(35, one, w, 1, v, 1)  != LostOperand 35 axpy
  call saxpy(2, one, w, 1, v, 1)  != LostOperand 2 axpy
  call srot(19, w, 1, w(21), 1, one/4, zero)  != Subnormal 38 rot
  a = 0.0
  call strsm("L", "U", "T", "N", 1, 23, one, a, 40, b, 40)  != Overflow 23 trsm
end program events
