! The exponential series. Its last terms underflow or are lost in the sum, and that does no harm.
program series
  implicit none (type, external)
  real :: x, term, total
  integer :: i, k

  do i = 1, 4
    x = 0.3*i
    term = 1
    total = 1
    do k = 1, 20
      term = term*x/k
      total = total + term
    end do
    print "(f6.3, f10.5)", x, total
  end do
end program series
