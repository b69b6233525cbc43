! One of LAPACK's drivers on one seeded matrix:  lapack_sweep DRIVER ORDER SCALE GRADING
! The matrix is multiplied by 2**SCALE, and its entries fall off by 2**GRADING along the diagonal.
! Prints INFO, a relative residual that is taken in real64, and a hash of the results' bits.
module sweep_checks
  use, intrinsic :: iso_fortran_env, only: int64, real32, real64
  implicit none (type, external)
  private
  public :: draw, record, hash, in_left_half, product_error, departure, pair_error

  integer(int64) :: hash = 0, seed = 20240229

contains

  !> Numbers between -1 and 1, from Park and Miller's generator.
  function draw(rows, columns) result(matrix)
    integer, intent(in) :: rows, columns
    real(real64) :: matrix(rows, columns)
    integer :: i, j
    do j = 1, columns
      do i = 1, rows
        seed = mod(48271*seed, 2147483647_int64)
        matrix(i, j) = real(seed, real64)/2**30 - 1
      end do
    end do
  end function draw

  subroutine record(values)
    real(real64), intent(in) :: values(:)
    integer :: i
    do i = 1, size(values)
      hash = ieor(ishftc(hash, 7), transfer(values(i), hash))
    end do
  end subroutine record

  logical function in_left_half(re, im)
    real(real32), intent(in) :: re, im
    in_left_half = re < 0 .and. im == im
  end function in_left_half

  !> How far u*diag(s)*vt is from a.
  real(real64) function product_error(a, u, s, vt)
    real(real64), intent(in) :: a(:, :), u(:, :), s(:), vt(:, :)
    product_error = norm2(matmul(u*spread(s, 1, size(u, 1)), vt) - a)/norm2(a)
  end function product_error

  !> How far the columns are from orthonormal, on average.
  real(real64) function departure(q)
    real(real64), intent(in) :: q(:, :)
    real(real64) :: gram(size(q, 2), size(q, 2))
    integer :: i
    gram = matmul(transpose(q), q)
    do i = 1, size(q, 2)
      gram(i, i) = gram(i, i) - 1
    end do
    departure = norm2(gram)/sqrt(real(size(q, 2), real64))
  end function departure

  !> The error in beta*a*v = (re + i*im)*b*v, with the vectors packed as LAPACK packs them.
  real(real64) function pair_error(a, b, re, im, beta, vectors)
    real(real64), intent(in) :: a(:, :), b(:, :), re(:), im(:), beta(:), vectors(:, :)
    complex(real64) :: v(size(re)), alpha
    real(real64) :: errors(size(re))
    integer :: j
    errors = 0
    j = 1
    do while (j <= size(re))
      alpha = cmplx(re(j), im(j), real64)
      v = vectors(:, j)
      if (im(j) /= 0 .and. j < size(re)) v = cmplx(vectors(:, j), vectors(:, j + 1), real64)
      errors(j) = norm2(abs(beta(j)*matmul(a, v) - alpha*matmul(b, v)))/norm2(abs(v)) &
                  /(abs(beta(j))*norm2(a) + abs(alpha)*norm2(b))
      j = j + merge(1, 2, im(j) == 0)
    end do
    pair_error = norm2(errors)
  end function pair_error
end module sweep_checks

program lapack_sweep
  use, intrinsic :: iso_fortran_env, only: real32, real64
  use sweep_checks, only: draw, record, hash, in_left_half, product_error, departure, pair_error
  implicit none (type, external)
  ! allow(external-procedure)
  external :: sgesv, sgesvx, sposv, ssysv, sgels, sgelsy, sgelss, sgelsd, sgetsls, ssyev, ssyevd, &
    ssyevx, ssyevr, ssygv, sgeev, sgees, sggev, sgesvd, sgesdd, sgesvj, sgejsv
  real(real32), allocatable :: a(:, :), b(:, :), u(:, :), vt(:, :), x(:), s(:), t(:), w(:), work(:)
  real(real64), allocatable :: a0(:, :), b0(:, :), x0(:)
  integer, allocatable :: pivots(:), iwork(:)
  real(real64) :: residual
  character(16) :: driver
  integer :: m, n, lwork, info

  call get_command_argument(1, driver)
  n = argument(2)
  lwork = 10*n*n + 400*n + 10000
  select case (driver)
  case ("gesv", "gesvx", "posv", "sysv")
    call prepare(n, is_symmetric=driver(1:2) /= "ge", shift=2.5_real64)
    call solve()
  case ("gels", "gelsy", "gelss", "gelsd", "getsls")
    call prepare(n + n/2, is_symmetric=.false., shift=2.5_real64)
    call solve()
  case ("syev", "syevd", "syevx", "syevr", "sygv")
    call prepare(n, is_symmetric=.true., shift=0.0_real64)
    call symmetric_eigenvalues()
  case ("geev", "gees", "ggev")
    call prepare(n, is_symmetric=.false., shift=0.0_real64)
    call general_eigenvalues()
  case ("gesvd", "gesdd", "gesvj", "gejsv")
    call prepare(n + n/2, is_symmetric=.false., shift=0.0_real64)
    call singular_values()
  case default
    error stop "no such driver"
  end select
  call record(dble([a, b, u, vt, x, s, t, w]))
  print "(i0, 1x, es10.3e3, 1x, z16.16)", info, residual, hash

contains

  integer function argument(position)
    integer, intent(in) :: position
    character(16) :: text
    call get_command_argument(position, text)
    read (text, *) argument
  end function argument

  !> Without its shift and grading, the matrix has a norm near 1. B is positive definite.
  subroutine prepare(rows, is_symmetric, shift)
    integer, intent(in) :: rows
    logical, intent(in) :: is_symmetric
    real(real64), intent(in) :: shift
    real(real64) :: grades(rows)
    integer :: i
    m = rows
    a0 = draw(m, n)/sqrt(real(n, real64))
    b0 = draw(n, n)/sqrt(real(n, real64))
    b0 = (b0 + transpose(b0))/2
    if (is_symmetric) a0 = (a0 + transpose(a0))/2
    do i = 1, n
      a0(i, i) = a0(i, i) + shift
      b0(i, i) = b0(i, i) + 2
    end do
    grades = 2.0_real64**(-argument(4)*[(i - 1, i=1, m)]/(2.0_real64*(m - 1)))
    a0 = a0*(spread(grades, 2, n)*spread(grades(:n), 1, m))*2.0_real64**argument(3)
    allocate (a(m, n), b(n, n), u(m, n), vt(n, n), x(m), s(n), t(n), w(n), work(lwork))
    allocate (pivots(2*n), iwork(lwork), source=0)
    a = real(a0, real32)
    b = real(b0, real32)
    a0 = a
    b0 = b
    x = real(matmul(a0, reshape(draw(n, 1), [n])), real32)
    x0 = x
    u = 0
    vt = 0
    s = 0
    t = 0
    w = 0
  end subroutine prepare

  subroutine solve()
    real(real32) :: rcond, errors(2)
    character :: equilibrated
    integer :: rank
    rcond = epsilon(rcond)
    select case (driver)
    case ("gesv")
      call sgesv(n, 1, a, n, pivots, x, n, info)
    case ("gesvx")
      call sgesvx("E", "N", n, 1, a, n, u, n, pivots, equilibrated, s, t, x, n, w, n, rcond, &
                  errors(1), errors(2), work, iwork, info)
      x = w
      ! That the condition number exceeds 1/epsilon is only a warning.
      if (info == n + 1) info = 0
    case ("posv")
      call sposv("L", n, 1, a, n, x, n, info)
    case ("sysv")
      call ssysv("U", n, 1, a, n, pivots, x, n, work, lwork, info)
    case ("gels")
      call sgels("N", m, n, 1, a, m, x, m, work, lwork, info)
    case ("gelsy")
      call sgelsy(m, n, 1, a, m, x, m, pivots, rcond, rank, work, lwork, info)
    case ("gelss")
      call sgelss(m, n, 1, a, m, x, m, s, rcond, rank, work, lwork, info)
    case ("gelsd")
      call sgelsd(m, n, 1, a, m, x, m, s, rcond, rank, work, lwork, iwork, info)
    case default
      call sgetsls("N", m, n, 1, a, m, x, m, work, lwork, info)
    end select
    residual = norm2(matmul(a0, dble(x(:n))) - x0)/norm2(x0)
  end subroutine solve

  subroutine symmetric_eigenvalues()
    integer :: found
    select case (driver)
    case ("syev")
      call ssyev("V", "U", n, a, n, s, work, lwork, info)
    case ("syevd")
      call ssyevd("V", "L", n, a, n, s, work, lwork, iwork, lwork, info)
    case ("syevx")
      ! A tolerance selects bisection and inverse iteration.
      call ssyevx("V", "A", "U", n, a, n, 0.0_real32, 0.0_real32, 0, 0, 2*tiny(s), found, s, u, n, &
                  work, lwork, iwork, pivots, info)
      a = u
    case ("syevr")
      call ssyevr("V", "A", "L", n, a, n, 0.0_real32, 0.0_real32, 0, 0, 0.0_real32, found, s, u, &
                  n, pivots, work, lwork, iwork, lwork, info)
      a = u
    case default
      call ssygv(1, "V", "U", n, a, n, b, n, s, work, lwork, info)
      residual = pair_error(a0, b0, dble(s), dble(t), dble(t) + 1, dble(a))
      return
    end select
    residual = product_error(a0, dble(a), dble(s), transpose(dble(a)))
    call include_departure(dble(a))
  end subroutine symmetric_eigenvalues

  subroutine general_eigenvalues()
    logical :: flags(n)
    integer :: i, selected
    select case (driver)
    case ("geev")
      call sgeev("N", "V", n, a, n, s, t, u, n, vt, n, work, lwork, info)
      b0 = 0
      do i = 1, n
        b0(i, i) = 1
      end do
      residual = pair_error(a0, b0, dble(s), dble(t), dble(w) + 1, dble(vt))
    case ("gees")
      call sgees("V", "S", in_left_half, n, a, n, selected, s, t, u, n, work, lwork, flags, info)
      residual = norm2(matmul(matmul(dble(u), dble(a)), transpose(dble(u))) - a0)/norm2(a0)
      call include_departure(dble(u))
      ! Rounding has moved an eigenvalue across the axis, which is only a warning.
      if (info == n + 2) info = 0
    case default
      call sggev("N", "V", n, a, n, b, n, s, t, w, u, n, vt, n, work, lwork, info)
      residual = pair_error(a0, b0, dble(s), dble(t), dble(w), dble(vt))
    end select
  end subroutine general_eigenvalues

  subroutine singular_values()
    real(real64) :: factor
    factor = 1
    select case (driver)
    case ("gesvd")
      call sgesvd("S", "S", m, n, a, m, s, u, m, vt, n, work, lwork, info)
    case ("gesdd")
      call sgesdd("S", m, n, a, m, s, u, m, vt, n, work, lwork, iwork, info)
    case ("gesvj")
      call sgesvj("G", "U", "V", m, n, a, m, s, 0, b, n, work, lwork, info)
      factor = work(1)
      u = a
      vt = transpose(b)
    case default
      call sgejsv("C", "U", "V", "N", "N", "N", m, n, a, m, s, u, m, b, n, work, lwork, iwork, info)
      factor = dble(work(1))/dble(work(2))
      vt = transpose(b)
    end select
    residual = product_error(a0, dble(u), factor*dble(s), dble(vt))
    call include_departure(dble(u))
    call include_departure(transpose(dble(vt)))
  end subroutine singular_values

  !> The larger of the two errors counts, and so does a NaN.
  subroutine include_departure(q)
    real(real64), intent(in) :: q(:, :)
    if (residual <= departure(q)) residual = departure(q)
  end subroutine include_departure
end program lapack_sweep
