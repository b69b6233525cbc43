//! LAPACK, ported with no hand edit. `LAPACK_FC=flang` runs these tests with flang.

mod accuracy;
mod bits;
mod guards;
mod installation;
mod interface;
mod survey;
mod sweep;
