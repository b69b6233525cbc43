module core_part
  use, intrinsic :: iso_fortran_env, only: real32
  implicit none (type, external)
  public
  include "start.inc"
end module core_part
