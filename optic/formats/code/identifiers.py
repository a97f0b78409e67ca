"""Turns a user's names into legal identifiers of C, C++, Rust and Python."""

import keyword
import re

_C_KEYWORDS = """
alignas alignof and and_eq asm auto bitand bitor bool break case catch char char16_t char32_t char8_t
class co_await co_return co_yield compl concept const const_cast consteval constexpr constinit continue
contract_assert decltype default delete do double dynamic_cast else enum explicit export extern false
float for friend goto if inline int long mutable namespace new noexcept not not_eq nullptr operator or
or_eq private protected public register reinterpret_cast requires restrict return short signed sizeof
static static_assert static_cast struct switch template this thread_local throw true try typedef typeid
typename typeof typeof_unqual union unsigned using virtual void volatile wchar_t while xor xor_eq
"""
_C_TAKEN = "main std linux unix i386 errno NULL EOF stdin stdout stderr complex I abort"
"""Names that compilers or the usual headers' macros take. A function may still collide with a library's."""
_C_MATH = """
acos acosh asin asinh atan atan2 atanh cabs cacos cacosh carg casin casinh catan catanh cbrt ccos ccosh ceil
cexp cimag clog clog10 conj copysign cos cosh cpow cproj creal csin csinh csqrt ctan ctanh drem erf erfc exp
exp10 exp2 expm1 fabs fdim finite floor fma fmax fmin fmod frexp gamma hypot ilogb isinf isnan j0 j1 jn ldexp
lgamma llrint llround log log10 log1p log2 logb lrint lround modf nan nearbyint nextafter nexttoward pow pow10
remainder remquo rint round roundeven scalb scalbln scalbn signbit significand sin sincos sinh sqrt tan tanh
tgamma trunc y0 y1 yn
"""
_C_PRECISIONS = ("", "f", "l", "f16", "f32", "f64", "f128", "f32x", "f64x", "d32", "d64", "d128")
_C_CHARACTERS = "alnum alpha blank cntrl digit graph lower print punct space upper xdigit"
_C_OUTPUT = "fprintf fputc fputs fwrite printf putc putchar puts"
_C_OTHERS = """
abs aligned_alloc alloca bcmp bcopy bzero calloc dcgettext dgettext execl execle execlp execv execve execvp
exit feclearexcept fegetenv fegetexceptflag fegetround feholdexcept feraiseexcept fesetenv fesetexceptflag
fesetround fetestexcept feupdateenv ffs ffsimax ffsl ffsll fork free fscanf gamma_r gammaf_r gammal_r gettext
imaxabs index isascii labs lgamma_r lgammaf_r lgammal_r llabs malloc memchr memcmp memcpy memmove mempcpy
memset posix_memalign realloc rindex scanf snprintf sprintf sscanf stpcpy stpncpy strcasecmp strcat strchr
strcmp strcpy strcspn strdup strfmon strftime strlen strncasecmp strncat strncmp strncpy strndup strnlen
strpbrk strrchr strspn strstr toascii tolower toupper towlower towupper vfprintf vfscanf vprintf vscanf
vsnprintf vsprintf vsscanf
"""
C_BUILT_INS = frozenset(
    [
        *(name + precision for name in _C_MATH.split() for precision in _C_PRECISIONS),
        *(start + kind for start in ("is", "isw") for kind in _C_CHARACTERS.split()),
        *(name + ending for name in _C_OUTPUT.split() for ending in ("", "_unlocked")),
        *_C_OTHERS.split(),
    ]
)
"""The library functions that GCC knows without any header. A definition would replace them in the program."""
_RUST_KEYWORDS = """
Self abstract as async await become box break const continue crate do dyn else enum extern false final fn
for gen if impl in let loop macro match mod move mut override priv pub ref return self static struct super
trait true try type typeof unsafe unsized use virtual where while yield
"""
C_WORDS = frozenset([*_C_KEYWORDS.split(), *_C_TAKEN.split()])
RUST_WORDS = frozenset([*_RUST_KEYWORDS.split(), "main", "Some", "None", "Ok", "Err"])
PYTHON_WORDS = frozenset([*keyword.kwlist, "range", "ValueError"])
"""Python's keywords, and the built-in names that the generated function uses."""


def legal(name: str, reserved: frozenset[str]) -> str:
    """Return `name` if it is a legal identifier that is not `reserved`, and otherwise a similar one that is.

    A name that starts with `_` may belong to the compiler, so it gets a letter in front.
    """
    identifier = re.sub("[^A-Za-z0-9_]+", "_", name)
    identifier = identifier if identifier == name else identifier.rstrip("_")
    if not identifier[:1].isalpha():
        identifier = f"v{identifier}"
    return f"{identifier}_" if identifier in reserved else identifier
