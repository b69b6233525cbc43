! Makes the calls of the file `cases`, and writes what each leaves to the file `outcomes`.
! The first argument is `reference`, `runtime`, or `parallel` for the runtime in an OpenMP region.
module reports
  implicit none (type, external)
  private
  integer, public :: reported
  !$omp threadprivate(reported)
end module reports

! allow(procedure-not-in-module)
subroutine xerbla(name, info)
  use reports, only: reported
  implicit none (type, external)
  character(*), intent(in) :: name
  integer, intent(in) :: info
  if (len_trim(name) > 0) reported = info
end subroutine xerbla

program driver
  use, intrinsic :: iso_fortran_env, only: real64
#ifdef BLAS_MODULE
  ! allow(use-all)
  use BLAS_MODULE
  use TYPE_MODULE, only: DT, dble
  use lpf_xerbla, only: xerbla_set_function_f77
#endif
  use reports, only: reported
  implicit none (type, external)

  type :: call_record
    integer :: routine, arguments(13)
    real(real64) :: returned = 0, reported = 0
    type(DT), allocatable :: memory(:)
  end type call_record

  ! allow(external-procedure)
  external :: xerbla
  type(call_record), allocatable :: cases(:)
  character(9) :: callee
  integer :: i, total, unit

  call get_command_argument(1, callee)
#ifdef BLAS_MODULE
  call xerbla_set_function_f77(xerbla)
#endif
  open (newunit=unit, file="cases", access="stream", action="read")
  read (unit) total
  allocate (cases(total))
  do i = 1, size(cases)
    read (unit) cases(i)%routine, cases(i)%arguments, total
    allocate (cases(i)%memory(0:total - 1))
    read (unit) cases(i)%memory
  end do

  if (callee == "parallel") then
    !$omp parallel do num_threads(2) schedule(dynamic)
    do i = 1, size(cases)
      call run(cases(i))
    end do
  else
    do i = 1, size(cases)
      call run(cases(i))
    end do
  end if

  open (newunit=unit, file="outcomes", access="stream", action="write", status="replace")
  do i = 1, size(cases)
    write (unit) cases(i)%returned, cases(i)%reported, cases(i)%memory
  end do

contains

  subroutine run(one)
    type(call_record), intent(inout) :: one
    reported = 0
    call dispatch(one%routine, one%arguments, size(one%memory), one%memory, one%returned)
    one%reported = reported
  end subroutine run

  subroutine dispatch(routine, p, length, v, r)
    integer, intent(in) :: routine, p(13), length
    type(DT), intent(inout) :: v(0:length - 1)
    real(real64), intent(inout) :: r
#include "calls.inc"
  end subroutine dispatch
end program driver
