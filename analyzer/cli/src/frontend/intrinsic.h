/* The functions that Parfix understands in analysed code. */
#pragma once

#ifdef __cplusplus
#define PARFIX_BOOL bool
extern "C" {
#else
#define PARFIX_BOOL _Bool
#endif

void __ikos_assert(int holds);
int __ikos_nondet_int(void);
unsigned __ikos_nondet_uint(void);
void __ikos_check_mem_access(const void *start, __SIZE_TYPE__ size);
void __ikos_check_string_access(const char *string);
void __ikos_assume_mem_size(const void *start, __SIZE_TYPE__ size);
void __ikos_abstract_mem(const void *start, __SIZE_TYPE__ size);
void __ikos_forget_mem(const void *start, __SIZE_TYPE__ size);

void __VERIFIER_assume(int holds);
void __VERIFIER_error(void);
PARFIX_BOOL __VERIFIER_nondet_bool(void);
char __VERIFIER_nondet_char(void);
unsigned char __VERIFIER_nondet_uchar(void);
short __VERIFIER_nondet_short(void);
unsigned short __VERIFIER_nondet_ushort(void);
int __VERIFIER_nondet_int(void);
unsigned __VERIFIER_nondet_uint(void);
unsigned __VERIFIER_nondet_unsigned(void);
long __VERIFIER_nondet_long(void);
unsigned long __VERIFIER_nondet_ulong(void);
long long __VERIFIER_nondet_longlong(void);
unsigned long long __VERIFIER_nondet_ulonglong(void);
__SIZE_TYPE__ __VERIFIER_nondet_size_t(void);
float __VERIFIER_nondet_float(void);
double __VERIFIER_nondet_double(void);
void *__VERIFIER_nondet_pointer(void);

#undef PARFIX_BOOL
#ifdef __cplusplus
}
#endif
