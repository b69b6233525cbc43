! Pi by the midpoint rule. In bf16 the sum stops growing once it is 256 times its terms.
program midpoint
  implicit none (type, external)
  integer, parameter :: n = 2000
  real :: h, x, total
  integer :: i

  h = 1.0/n
  total = 0
  do i = 1, n
    x = (i - 0.5)*h
    total = total + 4/(1 + x*x)  ! fault
  end do
  print "(a, f9.5)", "pi is about", total*h
end program midpoint
