! Calls every real single-precision BLAS routine on seeded data, over all options, strides and
! some ragged sizes. Each routine's results go, bit for bit, to a file named after it.
program blas_sweep
  use, intrinsic :: iso_fortran_env, only: int64, real32, real64
  implicit none (type, external)

  integer, parameter :: sizes(*) = [0, 1, 2, 7], strides(*) = [1, 2, -1, -3], ld = 9
  character(len=1), parameter :: triangles(*) = ["U", "L"], transposes(*) = ["N", "T", "C"]
  character(len=1), parameter :: diagonals(*) = ["N", "U"], sides(*) = ["L", "R"]
  real(real32), parameter :: factors(*) = [0.0_real32, 1.0_real32, -0.7_real32]

  real(real32), external :: sasum, sdot, sdsdot, snrm2
  real(real64), external :: dsdot
  integer, external :: isamax
  external :: saxpy, scopy, srot, srotg, srotm, srotmg, sscal, sswap
  external :: sgbmv, sgemv, sger, ssbmv, sspmv, sspr, sspr2, ssymv, ssyr, ssyr2
  external :: stbmv, stbsv, stpmv, stpsv, strmv, strsv
  external :: sgemm, sgemmtr, ssymm, ssyr2k, ssyrk, strmm, strsm

  real(real32) :: a(ld, ld), b(ld, ld), c(ld, ld), x(3*ld), y(3*ld), alpha, beta
  integer(int64) :: seed = 2026
  integer :: i_m, i_n, i_alpha, i_beta, i_x, i_y, m, n, incx, incy

  call sweep_extremes()
  do i_n = 1, size(sizes)
    n = sizes(i_n)
    do i_alpha = 1, size(factors)
      alpha = factors(i_alpha)
      do i_beta = 1, size(factors)
        beta = factors(i_beta)
        do i_m = 1, size(sizes)
          m = sizes(i_m)
          call sweep_level_3()
        end do
        do i_x = 1, size(strides)
          incx = strides(i_x)
          do i_y = 1, size(strides)
            incy = strides(i_y)
            m = sizes(1 + mod(i_x + i_y + i_beta, size(sizes)))
            call sweep_level_1()
            call sweep_level_2()
          end do
        end do
      end do
    end do
  end do

contains

  ! Between -2 and 2, and now and then zero, which many routines treat apart.
  function draw() result(drawn)
    real(real32) :: drawn

    seed = mod(48271*seed, 2147483647_int64)
    drawn = real(real(seed, real64)/2.0_real64**29 - 2, real32)
    if (mod(seed, 11_int64) == 0) drawn = 0
  end function draw

  subroutine refill()
    integer :: i, j

    do j = 1, ld
      do i = 1, ld
        a(i, j) = draw()
        b(i, j) = draw()
        c(i, j) = draw()
      end do
    end do
    do i = 1, size(x)
      x(i) = draw()
      y(i) = draw()
    end do
  end subroutine refill

  subroutine record(routine, results)
    character(len=*), intent(in) :: routine
    real(real64), intent(in) :: results(:)
    integer :: unit
    logical :: is_open

    inquire (file=routine//".bits", opened=is_open, number=unit)
    if (.not. is_open) open (newunit=unit, file=routine//".bits", access="stream", action="write")
    ! Which NaN an operation gives is up to the compiler.
    write (unit) merge(results, huge(results), results == results)
    call refill()
  end subroutine record

  subroutine record_vectors(routine)
    character(len=*), intent(in) :: routine

    call record(routine, real([x, y], real64))
  end subroutine record_vectors

  subroutine record_matrix(routine)
    character(len=*), intent(in) :: routine

    call record(routine, real([c], real64))
  end subroutine record_matrix

  ! The routines that scale their data take other branches near the ends of the range.
  subroutine sweep_extremes()
    real(real32) :: scales(5)
    integer :: i, j, repeat

    scales = [tiny(x), sqrt(tiny(x))/16, 1.0_real32, sqrt(huge(x))/4, huge(x)/16]
    call refill()
    do repeat = 1, 8
      do i = 1, size(scales)
        do j = 1, size(scales)
          x = x*scales(i)
          x(::3) = y(::3)*scales(j)
          call record("snrm2", [real(snrm2(ld, x, 1), real64)])
          x(:2) = x(:2)*[scales(i), scales(j)]
          call srotg(x(1), x(2), x(3), x(4))
          call record_vectors("srotg")
          x(:2) = x(:2)*sqrt([scales(i), scales(j)])
          call srotmg(x(1), x(2), x(3), x(4), y)
          call record_vectors("srotmg")
        end do
      end do
    end do
  end subroutine sweep_extremes

  subroutine sweep_level_1()
    integer :: flag

    call record("sasum", [real(sasum(n, x, incx), real64)])
    call record("snrm2", [real(snrm2(n, x, incx), real64)])
    call record("isamax", [real(isamax(n, x, incx), real64)])
    call record("sdot", [real(sdot(n, x, incx, y, incy), real64)])
    call record("sdsdot", [real(sdsdot(n, alpha, x, incx, y, incy), real64)])
    call record("dsdot", [dsdot(n, x, incx, y, incy)])
    call saxpy(n, alpha, x, incx, y, incy)
    call record_vectors("saxpy")
    call scopy(n, x, incx, y, incy)
    call record_vectors("scopy")
    call sswap(n, x, incx, y, incy)
    call record_vectors("sswap")
    call sscal(n, alpha, x, incx)
    call record_vectors("sscal")
    call srot(n, x, incx, y, incy, a(1, 1), a(2, 1))
    call record_vectors("srot")
    do flag = -2, 1
      a(1, 1) = flag
      call srotm(n, x, incx, y, incy, a)
      call record_vectors("srotm")
    end do
  end subroutine sweep_level_1

  subroutine sweep_level_2()
    integer :: i, j, k

    call sger(m, n, alpha, x, incx, y, incy, c, ld)
    call record_matrix("sger")
    do i = 1, size(transposes)
      call sgemv(transposes(i), m, n, alpha, a, ld, x, incx, beta, y, incy)
      call record_vectors("sgemv")
      call sgbmv(transposes(i), m, n, i - 1, 2, alpha, a, ld, x, incx, beta, y, incy)
      call record_vectors("sgbmv")
    end do
    do i = 1, size(triangles)
      call sweep_symmetric(triangles(i))
      do j = 1, size(transposes)
        do k = 1, size(diagonals)
          if (i_alpha == 1 .and. i_beta == 1) then
            call sweep_triangular(triangles(i), transposes(j), diagonals(k))
          end if
        end do
      end do
    end do
  end subroutine sweep_level_2

  subroutine sweep_symmetric(uplo)
    character(len=1), intent(in) :: uplo

    call ssymv(uplo, n, alpha, a, ld, x, incx, beta, y, incy)
    call record_vectors("ssymv")
    call ssbmv(uplo, n, m, alpha, a, ld, x, incx, beta, y, incy)
    call record_vectors("ssbmv")
    call sspmv(uplo, n, alpha, a, x, incx, beta, y, incy)
    call record_vectors("sspmv")
    call ssyr(uplo, n, alpha, x, incx, c, ld)
    call record_matrix("ssyr")
    call ssyr2(uplo, n, alpha, x, incx, y, incy, c, ld)
    call record_matrix("ssyr2")
    call sspr(uplo, n, alpha, x, incx, c)
    call record_matrix("sspr")
    call sspr2(uplo, n, alpha, x, incx, y, incy, c)
    call record_matrix("sspr2")
  end subroutine sweep_symmetric

  subroutine sweep_triangular(uplo, trans, diag)
    character(len=1), intent(in) :: uplo, trans, diag

    call strmv(uplo, trans, diag, n, a, ld, x, incx)
    call record_vectors("strmv")
    call strsv(uplo, trans, diag, n, a, ld, x, incx)
    call record_vectors("strsv")
    call stbmv(uplo, trans, diag, n, m, a, ld, x, incx)
    call record_vectors("stbmv")
    call stbsv(uplo, trans, diag, n, m, a, ld, x, incx)
    call record_vectors("stbsv")
    call stpmv(uplo, trans, diag, n, a, x, incx)
    call record_vectors("stpmv")
    call stpsv(uplo, trans, diag, n, a, x, incx)
    call record_vectors("stpsv")
  end subroutine sweep_triangular

  subroutine sweep_level_3()
    integer :: i, j, k, side

    do i = 1, size(transposes)
      do j = 1, size(transposes)
        k = sizes(1 + mod(i + j + i_m, size(sizes)))
        call sgemm(transposes(i), transposes(j), m, n, k, alpha, a, ld, b, ld, beta, c, ld)
        call record_matrix("sgemm")
      end do
    end do
    do i = 1, size(triangles)
      do side = 1, size(sides)
        call ssymm(sides(side), triangles(i), m, n, alpha, a, ld, b, ld, beta, c, ld)
        call record_matrix("ssymm")
      end do
      do j = 1, size(transposes)
        call sweep_one_triangle(triangles(i), transposes(j))
      end do
    end do
  end subroutine sweep_level_3

  subroutine sweep_one_triangle(uplo, trans)
    character(len=1), intent(in) :: uplo, trans
    integer :: i, side

    call ssyrk(uplo, trans, n, m, alpha, a, ld, beta, c, ld)
    call record_matrix("ssyrk")
    call ssyr2k(uplo, trans, n, m, alpha, a, ld, b, ld, beta, c, ld)
    call record_matrix("ssyr2k")
    do i = 1, size(transposes)
      call sgemmtr(uplo, trans, transposes(i), n, m, alpha, a, ld, b, ld, beta, c, ld)
      call record_matrix("sgemmtr")
    end do
    do side = 1, size(sides)
      do i = 1, size(diagonals)
        call strmm(sides(side), uplo, trans, diagonals(i), m, n, alpha, a, ld, c, ld)
        call record_matrix("strmm")
        call strsm(sides(side), uplo, trans, diagonals(i), m, n, alpha, a, ld, c, ld)
        call record_matrix("strsm")
      end do
    end do
  end subroutine sweep_one_triangle
end program blas_sweep
