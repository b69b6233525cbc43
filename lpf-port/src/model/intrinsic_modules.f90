! What the model must know of the modules that compilers supply: their kinds, and which of their
! names are procedures. It is read by the model and never compiled.

module iso_fortran_env
  implicit none
  public
  integer, parameter :: int8 = 1, int16 = 2, int32 = 4, int64 = 8
  integer, parameter :: real32 = 4, real64 = 8, real128 = 16
  integer, parameter :: input_unit = 5, output_unit = 6, error_unit = 0
  integer, parameter :: iostat_end = -1, iostat_eor = -2
  integer, parameter :: character_storage_size = 8, file_storage_size = 8, numeric_storage_size = 32
  integer, parameter :: integer_kinds(5) = [1, 2, 4, 8, 16], logical_kinds(5) = integer_kinds
  intrinsic :: compiler_options, compiler_version
end module iso_fortran_env

module iso_c_binding
  implicit none
  public
  integer, parameter :: c_signed_char = 1, c_short = 2, c_int = 4, c_long = 8, c_long_long = 8
  integer, parameter :: c_int8_t = 1, c_int16_t = 2, c_int32_t = 4, c_int64_t = 8
  integer, parameter :: c_size_t = 8, c_intptr_t = 8, c_ptrdiff_t = 8, c_bool = 1, c_char = 1
  integer, parameter :: c_float = 4, c_double = 8, c_long_double = 10, c_float128 = 16
  integer, parameter :: c_float_complex = 4, c_double_complex = 8, c_long_double_complex = 10
  character(len=1) :: c_null_char, c_new_line, c_carriage_return, c_horizontal_tab
  type :: c_ptr
  end type c_ptr
  type :: c_funptr
  end type c_funptr
  type(c_ptr) :: c_null_ptr
  type(c_funptr) :: c_null_funptr
  intrinsic :: c_associated, c_f_pointer, c_f_procpointer, c_funloc, c_loc, c_sizeof
end module iso_c_binding

module ieee_features
  implicit none
  public
end module ieee_features

module ieee_exceptions
  implicit none
  public
  type :: ieee_flag_type
  end type ieee_flag_type
  type(ieee_flag_type) :: ieee_overflow, ieee_underflow, ieee_invalid, ieee_inexact
  type(ieee_flag_type) :: ieee_divide_by_zero, ieee_usual(3), ieee_all(5)
  intrinsic :: ieee_support_flag, ieee_support_halting
end module ieee_exceptions

module ieee_arithmetic
  use ieee_exceptions
  implicit none
  public
  type :: ieee_class_type
  end type ieee_class_type
  type(ieee_class_type) :: ieee_quiet_nan, ieee_signaling_nan, ieee_positive_inf, ieee_negative_inf
  type(ieee_class_type) :: ieee_positive_zero, ieee_negative_zero
  type(ieee_class_type) :: ieee_positive_normal, ieee_negative_normal
  type(ieee_class_type) :: ieee_positive_denormal, ieee_negative_denormal
  type(ieee_class_type) :: ieee_positive_subnormal, ieee_negative_subnormal
  intrinsic :: ieee_class, ieee_copy_sign, ieee_is_finite, ieee_is_nan, ieee_is_negative
  intrinsic :: ieee_is_normal, ieee_signbit, ieee_unordered, ieee_value, ieee_selected_real_kind
  intrinsic :: ieee_support_datatype, ieee_support_denormal, ieee_support_divide, ieee_support_inf
  intrinsic :: ieee_support_nan, ieee_support_sqrt, ieee_support_standard, ieee_support_subnormal
  intrinsic :: ieee_fma, ieee_logb, ieee_max_num, ieee_min_num, ieee_next_after, ieee_next_down
  intrinsic :: ieee_next_up, ieee_rem, ieee_rint, ieee_scalb
  intrinsic :: ieee_support_io, ieee_support_rounding, ieee_support_underflow_control
  type :: ieee_round_type
  end type ieee_round_type
  type(ieee_round_type) :: ieee_nearest, ieee_to_zero, ieee_up, ieee_down, ieee_away, ieee_other
end module ieee_arithmetic

module omp_lib
  implicit none
  public
  integer, parameter :: omp_lock_kind = 4, omp_nest_lock_kind = 8, omp_sched_kind = 4
  double precision, external :: omp_get_wtime, omp_get_wtick
  integer, external :: omp_get_thread_num, omp_get_num_threads, omp_get_max_threads
  integer, external :: omp_get_num_procs, omp_get_level, omp_get_thread_limit
  integer, external :: omp_get_active_level, omp_get_max_active_levels, omp_get_team_size
  integer, external :: omp_get_ancestor_thread_num, omp_get_num_devices, omp_get_default_device
  integer, external :: omp_get_num_teams, omp_get_team_num, omp_test_nest_lock
  logical, external :: omp_in_final, omp_is_initial_device
  logical, external :: omp_in_parallel, omp_get_dynamic, omp_get_nested, omp_test_lock
end module omp_lib
