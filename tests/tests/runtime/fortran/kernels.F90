!> Applies the kernel named on the command line to the pairs in the file "operands".
!> A pair is two int64: the bits of a DT, and those of another DT, a real64 or an integer.
module KERNELS
  use, intrinsic :: iso_fortran_env, only: int32, int64, real32, real64
  ! allow(use-all)
  use lpf_generic
  implicit none (type, external)
  private
  public :: serve

  type(DT), parameter :: zero = DT(value=0)
  integer, parameter :: storage = kind(zero%value)

  abstract interface
    function binary(x, y) bind(c)
      import :: storage
      implicit none (type, external)
      integer(storage), value, intent(in) :: x, y
      integer(storage) :: binary
    end function binary
  end interface
  procedure(binary), bind(c, name=PREFIX//"add") :: rust_add
  procedure(binary), bind(c, name=PREFIX//"subtract") :: rust_subtract
  procedure(binary), bind(c, name=PREFIX//"multiply") :: rust_multiply
  procedure(binary), bind(c, name=PREFIX//"divide") :: rust_divide

  interface
    integer(int32) function rust_compare(x, y) bind(c, name=PREFIX//"compare")
      import :: storage, int32
      implicit none (type, external)
      integer(storage), value, intent(in) :: x, y
    end function rust_compare
    integer(storage) function rust_sqrt(x) bind(c, name=PREFIX//"sqrt")
      import :: storage
      implicit none (type, external)
      integer(storage), value, intent(in) :: x
    end function rust_sqrt
    real(real64) function rust_to_real64(x) bind(c, name=PREFIX//"to_real64")
      import :: storage, real64
      implicit none (type, external)
      integer(storage), value, intent(in) :: x
    end function rust_to_real64
    integer(storage) function rust_from_real32(x) bind(c, name=PREFIX//"from_real32")
      import :: storage, real32
      implicit none (type, external)
      real(real32), value, intent(in) :: x
    end function rust_from_real32
    integer(storage) function rust_from_real64(x) bind(c, name=PREFIX//"from_real64")
      import :: storage, real64
      implicit none (type, external)
      real(real64), value, intent(in) :: x
    end function rust_from_real64
    integer(storage) function rust_from_int64(n) bind(c, name=PREFIX//"from_int64")
      import :: storage, int64
      implicit none (type, external)
      integer(int64), value, intent(in) :: n
    end function rust_from_int64
  end interface

contains

  subroutine serve()
    integer(int64), allocatable :: pairs(:, :)
    integer(int64) :: n
    integer :: unit
    character(32) :: kernel

    call get_command_argument(2, kernel)
    open (newunit=unit, file="operands", access="stream", action="read")
    read (unit) n
    allocate (pairs(2, n))
    read (unit) pairs
    close (unit)
    open (newunit=unit, file="results", access="stream", action="write")
    write (unit) results(kernel, number(pairs(1, :)), pairs(2, :), int(n))
    close (unit)
  end subroutine serve

  function results(kernel, x, second, n) result(r)
    character(*), intent(in) :: kernel
    integer, intent(in) :: n
    type(DT), intent(in) :: x(n)
    integer(int64), intent(in) :: second(n)
    integer(int64), allocatable :: r(:)
    type(DT), allocatable :: y(:)
    real(real32), allocatable :: r32(:)
    real(real64), allocatable :: r64(:)
    integer(int32), allocatable :: i32(:)
    integer(int64), allocatable :: i64(:)
    integer :: i

    allocate (y(n), r32(n), r64(n), i32(n), i64(n))
    y = number(second)
    r64 = transfer(second, r64)
    r32 = real(r64, real32)
    i32 = int(second, int32)
    i64 = second
    select case (kernel)
    case ("binary")
      allocate (r(14*n))
      do i = 1, n
        r(i) = bits(x(i) + y(i))
        r(n + i) = bits(x(i) - y(i))
        r(2*n + i) = bits(x(i)*y(i))
        r(3*n + i) = bits(x(i)/y(i))
      end do
      do i = 1, n
        r(4*n + i::n) = [bits(x(i)**y(i)), &
          code(x(i) == y(i), x(i) /= y(i), x(i) < y(i), x(i) <= y(i), x(i) > y(i), x(i) >= y(i)), &
          bits(sign(x(i), y(i))), bits(min(x(i), y(i))), bits(max(x(i), y(i))), &
          int([rust_add(x(i)%value, y(i)%value), rust_subtract(x(i)%value, y(i)%value), &
               rust_multiply(x(i)%value, y(i)%value), rust_divide(x(i)%value, y(i)%value)], &
              int64), &
          int(rust_compare(x(i)%value, y(i)%value), int64)]
      end do
    case ("unary")
      r = [bits(+x), bits(-x), bits(abs(x)), bits(sqrt(x)), merge(1_int64, 0_int64, isnan(x)), &
           (int(rust_sqrt(x(i)%value), int64), i=1, n)]
    case ("to_native")
      r32 = x
      r64 = x
      i32 = x
      i64 = x
      r = [transfer([dble(real(x)), dble(r32), dble(x), r64], r), &
           transfer([(rust_to_real64(x(i)%value), i=1, n)], r), &
           int(int(x), int64), int(i32, int64), i64]
    case ("from_real32")
      y = r32
      r = [bits(DT(r32)), bits(y), (int(rust_from_real32(r32(i)), int64), i=1, n)]
    case ("from_real64")
      y = r64
      r = [bits(DT(r64)), bits(y), (int(rust_from_real64(r64(i)), int64), i=1, n)]
    case ("from_int32")
      y = i32
      r = [bits(DT(i32)), bits(y), (int(rust_from_int64(i64(i)), int64), i=1, n)]
    case ("from_int64")
      y = i64
      r = [bits(DT(i64)), bits(y), (int(rust_from_int64(i64(i)), int64), i=1, n)]
#ifdef MIXED
#include "intrinsics.inc"
    case ("mixed_formats")
      r = transfer([dble(fp16(x)), dble(bf16(x)), dble(fp8_e4m3(x)), dble(fp8_e5m2(x)), &
                    dble(fp32(x))], r)
    case ("mixed_real32")
      associate (v => r32)
#include "mixed.inc"
      end associate
    case ("mixed_real64")
      associate (v => r64)
#include "mixed.inc"
      end associate
    case ("mixed_int32")
      associate (v => i32)
#include "mixed.inc"
      end associate
    case ("mixed_int64")
      associate (v => i64)
#include "mixed.inc"
      end associate
#endif
    case default
      error stop "unknown kernel"
    end select
  end function results

  elemental type(DT) function number(pattern)
    integer(int64), intent(in) :: pattern
    integer, parameter :: unused = 64 - storage_size(zero)
    number%value = int(shifta(shiftl(pattern, unused), unused), storage)
  end function number

  elemental integer(int64) function bits(x)
    type(DT), intent(in) :: x
    bits = x%value
  end function bits

  elemental integer(int64) function code(eq, ne, lt, le, gt, ge)
    logical, intent(in) :: eq, ne, lt, le, gt, ge
    code = sum([1, 2, 4, 8, 16, 32], mask=[eq, ne, lt, le, gt, ge])
  end function code
end module KERNELS
