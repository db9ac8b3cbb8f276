/* What the libraries' own configure steps would define, for WebAssembly. */
#define CONFIGURED 1
#define HAVE_EXPLICIT_BZERO 1
#define HAVE_STDINT_H 1
#define NATIVE_LITTLE_ENDIAN 1
#define UTF8PROC_STATIC 1
#define _WASI_EMULATED_SIGNAL 1

#include <endian.h>
#include <stdint.h>

/* For OpenBSD's bcrypt_pbkdf. */
#define SHA2_SMALL 1
#define DEF_WEAK(name)
#define u_int8_t uint8_t
#define u_int16_t uint16_t
#define u_int32_t uint32_t
#define u_int64_t uint64_t
