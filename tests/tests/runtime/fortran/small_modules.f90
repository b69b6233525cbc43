!> lpf_xerbla with each kind of handler, and lpf_types.
module handlers
  implicit none (type, external)
  private
  public :: classic, modern

contains

  subroutine classic(name, info)
    character(*), intent(in) :: name
    integer, intent(in) :: info
    print "(3a,i0)", "f77 [", name, "] ", info
  end subroutine classic

  subroutine modern(name, info)
    character(:), pointer, intent(in) :: name
    integer, intent(in) :: info
    print "(3a,i0)", "f90 [", name, "] ", info
  end subroutine modern
end module handlers

program small_modules
  use, intrinsic :: iso_c_binding, only: c_char, c_size_t
  use handlers, only: classic, modern
  use lpf_types, only: int32, int64, lpf_get_wtime
  use lpf_xerbla, only: xerbla_set_function_f77, xerbla_set_function_f90
  implicit none (type, external)
  interface
    subroutine report(name, length, position) bind(c, name="lpf_xerbla_report")
      import :: c_char, c_size_t, int32
      implicit none (type, external)
      integer(c_size_t), value, intent(in) :: length
      character(kind=c_char), intent(in) :: name(length)
      integer(int32), value, intent(in) :: position
    end subroutine report
  end interface
  integer(int64) :: before, after, rate

  call report("HGEMV ", 6_c_size_t, 2)
  call xerbla_set_function_f77(classic)
  call report("BGEMV ", 6_c_size_t, 6)
  call xerbla_set_function_f90(modern)
  call report("HTRSM ", 6_c_size_t, 11)

  call system_clock(before, rate)
  associate (seconds => lpf_get_wtime())
    call system_clock(after)
    if (seconds < dble(before)/rate .or. seconds > dble(after)/rate) error stop "clock"
  end associate
  print "(a)", "ok"
end program small_modules
