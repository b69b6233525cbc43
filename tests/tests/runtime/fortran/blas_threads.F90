! Prints how many threads each call of gemm starts. Needs the linker's --wrap=pthread_create.
module thread_counter
  use, intrinsic :: iso_c_binding, only: c_int, c_ptr
  implicit none (type, external)
  private
  integer, public, volatile :: started = 0

contains

  integer(c_int) function counted(thread, attributes, routine, argument) &
    bind(c, name="__wrap_pthread_create")
    type(c_ptr), value :: thread, attributes, routine, argument
    interface
      integer(c_int) function create(thread, attributes, routine, argument) &
        bind(c, name="__real_pthread_create")
        import :: c_int, c_ptr
        implicit none (type, external)
        type(c_ptr), value :: thread, attributes, routine, argument
      end function create
    end interface

    started = started + 1
    counted = create(thread, attributes, routine, argument)
  end function counted
end module thread_counter

program blas_threads
  use, intrinsic :: iso_c_binding, only: c_int
  use lpf_bf16, only: bf16, operator(/=)
  use lpf_blas_bf16, only: gemm
  use thread_counter, only: started
  !$ use omp_lib, only: omp_set_num_threads
  implicit none (type, external)
  interface
    integer(c_int) function fork() bind(c)
      import :: c_int
      implicit none (type, external)
    end function fork
    integer(c_int) function wait(status) bind(c)
      import :: c_int
      implicit none (type, external)
      integer(c_int), intent(out) :: status
    end function wait
  end interface
  integer(c_int) :: status

  call multiply(64)
  call report("small")
  call multiply(256)
  call report("large")
  if (fork() == 0) then
    call multiply(256)
    call report("child")
    stop
  end if
  if (wait(status) < 0) error stop "no child"
#ifdef _OPENMP
  !$omp parallel
  call multiply(256)
  !$omp end parallel
  call report("region")
  call omp_set_num_threads(2)
  call multiply(256)
  call report("set")
#endif

contains

  subroutine multiply(n)
    integer, intent(in) :: n
    type(bf16), allocatable :: a(:, :), c(:, :)

    allocate (a(n, n), c(n, n), source=bf16(1))
    call gemm("N", "N", n, n, n, bf16(1), a, n, a, n, bf16(0), c, n)
    if (any(c /= bf16(n))) error stop "gemm is wrong"
  end subroutine multiply

  subroutine report(label)
    use, intrinsic :: iso_fortran_env, only: output_unit
    character(len=*), intent(in) :: label

    print "(a, 1x, i0)", label, started
    flush (output_unit)
    started = 0
  end subroutine report
end program blas_threads
