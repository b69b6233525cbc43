! Prints a digest of each operation's results, with every bit pattern as the first operand.
module tally
  use, intrinsic :: iso_fortran_env, only: int64, real64
  ! allow(use-all)
  use lpf_bf16
  implicit none (type, external)
  private
  public :: decoded, note, random_bits, show, total

  integer(int64) :: digests(100) = 0, state = 2026

contains

  integer function random_bits(count)
    integer, intent(in) :: count
    state = ieor(state, shiftl(state, 13))
    state = ieor(state, shiftr(state, 7))
    state = ieor(state, shiftl(state, 17))
    random_bits = int(ibits(state, 20, count))
  end function random_bits

  type(bf16) function decoded(pattern)
    integer, intent(in) :: pattern
    integer :: places, biased, fraction_bits
    real(real64) :: magnitude
    places = digits(decoded) - 1
    biased = ibits(pattern, places, 15 - places)
    fraction_bits = ibits(pattern, 0, places)
    magnitude = fraction_bits + merge(2**places, 0, biased > 0)
    magnitude = scale(magnitude, max(biased, 1) + minexponent(decoded) - 2 - places)
    if (magnitude > dble(huge(decoded)) .and. fraction_bits > 0) magnitude = sqrt(-magnitude)
    decoded = merge(-magnitude, magnitude, btest(pattern, 15))
  end function decoded

  !> A module and its user each need a procedure of their own for `sum`.
  type(bf16) function total(x)
    type(bf16), intent(in) :: x(:)
    total = sum(x)
  end function total

  subroutine note(row, results)
    integer, intent(in) :: row
    real(real64), intent(in) :: results(:)
    integer :: i
    do i = 1, size(results)
      digests(row) = ieor(ishftc(digests(row), 7), shiftr(digests(row), 11))
      if (results(i) == results(i)) digests(row) = ieor(digests(row), transfer(results(i), state))
    end do
  end subroutine note

  subroutine show()
    integer :: row
    do row = 1, size(digests)
      if (digests(row) /= 0) print "(i0, 1x, z0)", row, digests(row)
    end do
  end subroutine show
end module tally

program narrow_intrinsics
  ! allow(use-all)
  use, intrinsic :: ieee_arithmetic
  use, intrinsic :: iso_fortran_env, only: int64, real64
  ! allow(use-all)
  use lpf_bf16
  ! allow(use-all)
  use tally
  implicit none (type, external)
  type(bf16) :: x, y, a(2, 3, 4)
  integer :: pattern, i, j, k

  call random_seed(size=k)
  call random_seed(put=[(i, i=1, k)])
  do pattern = 0, 65535
    x = decoded(pattern)
    y = decoded(merge(random_bits(16), ieor(pattern, random_bits(8)), mod(pattern, 2) == 0))
    call arithmetic(random_bits(6) - 32)
    call functions()
  end do
  do pattern = 0, 65535, 64
    do k = 1, 4
      do j = 1, 3
        do i = 1, 2
          a(i, j, k) = decoded(ieor(pattern, random_bits(9) + 32768*random_bits(1)))
        end do
      end do
    end do
    call arrays(1 + mod(pattern/64, 3), a > a(1, 2, 3))
  end do
  call show()

contains

  subroutine arithmetic(n)
    integer, intent(in) :: n
    real(real64) :: near_tie
    call note(1, dble([x + y, x - y, x*y, x/y, x*y + x, sqrt(x), x + 0.1, 3*x, x/0.3d0]))
    call note(2, dble([x**y, x**2, x**3, x**n, x**int(n, int64), 259**x, x**0.3, -x**(-2)]))
    call note(3, dble([bf16(2)**(-24), bf16(1.1)**7, exp(bf16(0.02269)), mod(bf16(7), bf16(2.1))]))
    call note(4, dble([abs(x), sign(x, bf16(n)), aint(x), anint(x), nearest(x, -1.0)]))
    call note(5, dble([fraction(x), spacing(x), rrspacing(x), scale(x, n), set_exponent(x, n)]))
    call note(6, dble([ieee_logb(x), ieee_rint(x), ieee_rem(x, y), ieee_next_after(x, y)]))
    call note(7, dble(merge(1, 0, [isnan(x), ieee_is_finite(x), ieee_is_normal(x), x == 0.1])))
    if (.not. (ieee_is_finite(x) .and. ieee_is_finite(y)) .or. x == 0 .or. y == 0) return
    call note(8, dble([mod(x, y), modulo(x, y), max(x, y), min(x, y), dim(x, y)]))
    if (abs(x) < 1e9) call note(9, dble([nint(x), floor(x), ceiling(x), int(x), exponent(x)]))
    near_tie = (dble(x) + dble(nearest(x, 1.0)))/2*(1 + n*1d-13)
    call note(10, dble([bf16(near_tie), bf16(real(near_tie)), x*0 + real(near_tie)]))
  end subroutine arithmetic

  subroutine functions()
    call note(11, dble([sin(x), cos(x), tan(x), cotan(x), asin(x), acos(x), atan(x)]))
    call note(12, dble([sinh(x), cosh(x), tanh(x), asinh(x), acosh(x), atanh(x)]))
    call note(13, dble([exp(x), log(x), log10(x), hypot(x, y), gamma(x), log_gamma(x)]))
    call note(14, dble([erf(x), erfc(x), erfc_scaled(x), bessel_j0(x), bessel_y0(x), bessel_y1(x)]))
    call note(15, dble([asind(x), acosd(x), atand(x), asinpi(x), acospi(x), atanpi(x)]))
    ! Smaller operands can have results that real64 cannot tell from a tie.
    if (.not. (abs(x) > 1e-3 .and. abs(x) < 80)) return
    call note(16, dble([bessel_j1(x), bessel_jn(3, x), bessel_yn(2, x), bessel_jn(0, 2, x)]))
    call note(17, dble([sind(x), cosd(x), tand(x), cotand(x)]))
    if (abs(y) < 1e9) call note(18, dble([atan2(x, y), atan(x, y), atan2d(y=x, x=y)]))
  end subroutine functions

  subroutine arrays(d, mask)
    integer, intent(in) :: d
    logical, intent(in) :: mask(2, 3, 4)
    type(bf16) :: u(3), m(3, 4)
    u = a(1, :, 1)
    m = a(2, :, :)
    call note(19, dble([sum(a), sum(u), total(u), sum(u, 1), sum(a, mask), sum(u(:0))]))
    call note(20, dble([sum(a, d), sum(a, d, mask), sum(m, mask=d > 1, dim=2)]))
    call note(21, dble([product(u), product(a, mask=mask), product(a, dim=d)]))
    call note(22, dble([norm2(a), norm2(u), norm2(x=a, dim=d), dot_product(u, m(:, 2))]))
    call note(23, dble([matmul(u, m), matmul(a(:, :, 1), u), matmul(a(:, :, 2), m)]))
    call note(24, dble([maxval(a), minval(a, d, mask), maxval(u(:0)), maxval(a, mask)]))
    call note(25, dble([maxloc(a), minloc(a, d, mask), maxloc(u, back=.true.), findloc(a, u(2))]))
    call note(26, dble([cshift(u, 1), pack(a, mask), transpose(m), spread(u, 1, 2)]))
    call random_number(m)
    call note(27, dble([m]))
  end subroutine arrays
end program narrow_intrinsics
