// Input and output with streams. Include lpf_T.hpp, not this file.
#ifndef LPF_NUMBER_STREAMS_HPP
#define LPF_NUMBER_STREAMS_HPP

#include <cstring>
#include <istream>
#include <locale>
#include <ostream>
#include <string>

#include "lpf.h"
#include "lpf_number.hpp"

namespace lpf {

namespace detail {

// Takes from a stream as many characters as can belong to a number, and spells them as C does.
template <class Char, class Traits>
std::string scan_number(std::basic_istream<Char, Traits>& in) {
    const auto& punctuation = std::use_facet<std::numpunct<Char>>(in.getloc());
    std::string text;
    const auto skip = [&](Char wanted) {
        const bool is_next = in.good() && Traits::eq_int_type(in.peek(), Traits::to_int_type(wanted));
        if (is_next) in.get();
        return is_next;
    };
    const auto take = [&](const char* choices) {
        while (*choices && !skip(in.widen(*choices))) ++choices;
        if (*choices) text += *choices;
        return *choices != 0;
    };
    const char* const digits = "0123456789";

    take("+-");
    if (take("iI")) {
        for (const char* letter : {"nN", "fF", "iI", "nN", "iI", "tT", "yY"}) {
            if (!take(letter)) break;
        }
    } else if (take("nN")) {
        if (take("aA")) take("nN");
    } else {
        const bool is_grouped = !punctuation.grouping().empty();
        while (take(digits)) {
            if (is_grouped) skip(punctuation.thousands_sep());
        }
        if (skip(punctuation.decimal_point())) text += '.';
        while (take(digits)) {}
        if (text.find_first_of(digits) != text.npos && take("eE")) {
            take("+-");
            while (take(digits)) {}
        }
    }
    return text;
}

}  // namespace detail

// Writes the exact value as a float, under the stream's flags and precision.
template <class Char, class Traits, class Format>
std::basic_ostream<Char, Traits>& operator<<(std::basic_ostream<Char, Traits>& out, number<Format> x) {
    return out << static_cast<float>(x);
}

// Reads decimal text, `inf` or `nan`, and rounds once. Other text fails the stream and gives zero.
template <class Char, class Traits, class Format>
std::basic_istream<Char, Traits>& operator>>(std::basic_istream<Char, Traits>& in, number<Format>& x) {
    if (const typename std::basic_istream<Char, Traits>::sentry ready{in}) {
        const std::string text = detail::scan_number(in);
        double rounded = 0;
        const bool is_number =
            !text.empty() && lpf_number_from_text(Format::name, std::strlen(Format::name), text.data(),
                                                  text.size(), 0, false, &rounded);
        x = rounded;
        if (!is_number) in.setstate(std::ios_base::failbit);
    }
    return in;
}

}  // namespace lpf

#endif
