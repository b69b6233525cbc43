!> Reads a matrix of the type that -DDT=... names. Writes its values as real64, and then the
!> transpose of those, rounded back to the type.
program transpose_matrix
  use, intrinsic :: iso_fortran_env, only: int32, real64
  ! allow(use-all)
  use lpf_generic
  implicit none (type, external)
  type(DT), allocatable :: a(:, :)
  real(real64), allocatable :: values(:, :)
  integer(int32) :: rows, columns
  integer :: file

  open (newunit=file, file="from_numpy.bin", access="stream", action="read")
  read (file) rows, columns
  allocate (a(rows, columns))
  read (file) a
  close (file)

  values = dble(a)
  a = DT(transpose(values))

  open (newunit=file, file="from_fortran.bin", access="stream", action="write", status="replace")
  write (file) values, a
  close (file)
end program transpose_matrix
