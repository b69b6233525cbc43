! corpus/conjugate_gradient.f90 as one would write it for the native kind WORKING, without BLAS.
program native_gradient
  implicit none (type, external)
  integer, parameter :: wp = WORKING, n = 12
  real(wp) :: a(n, n), b(n), x(n), r(n), p(n), q(n), rho, previous, alpha
  integer :: i, steps

  a = 0
  do i = 1, n
    a(i, max(i - 1, 1):min(i + 1, n)) = -1
    a(i, i) = 0.3_wp + 2
    b(i) = 0.1_wp*i + 1
  end do
  x = 0
  r = b
  p = r
  rho = dot(r, r)
  do steps = 1, 2*n
    q = product_with(p)
    alpha = rho/dot(p, q)
    x = x + alpha*p
    r = r - alpha*q
    previous = rho
    rho = dot(r, r)
    print "(a, i3, e12.4)", "step", steps, sqrt(rho)
    if (sqrt(rho) <= 0.01_wp*norm2(b)) exit
    p = (rho/previous)*p + r
  end do
  print "(a, i0, a, es9.2)", "steps: ", steps, ", true residual:", &
    norm2(matmul(dble(a), dble(x)) - dble(b))
  print "(a, i0, a, f9.4)", "largest: x(", maxloc(abs(x)), ") =", maxval(abs(x))
  print "(4e16.8)", x

contains

  real(wp) function dot(u, v)
    real(wp), intent(in) :: u(n), v(n)
    integer :: k
    dot = 0
    do k = 1, n
      dot = dot + u(k)*v(k)
    end do
  end function dot

  !> Sums in the order of the reference SYMV: the diagonal, then below it, then above it.
  function product_with(v) result(w)
    real(wp), intent(in) :: v(n)
    real(wp) :: w(n)
    w = a(1, 1)*v
    w(2:) = w(2:) - v(:n - 1)
    w(:n - 1) = w(:n - 1) - v(2:)
  end function product_with
end program native_gradient
