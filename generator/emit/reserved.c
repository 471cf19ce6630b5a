/* Names that C, C++ or a common header has taken. Users' programs depend on which fields get an
 * underscore, so within spec format 1 these lists cannot change. */
#include <ctype.h>
#include <string.h>

#include "emit/reserved.h"

/* Keywords, and macros without arguments. A function's name is no obstacle to a field. */
static const char *const WORDS[] = {
    /* C and C++ */
    "alignas alignof and and_eq asm auto bitand bitor bool break case catch char char8_t char16_t "
    "char32_t class co_await co_return co_yield compl concept const const_cast consteval constexpr "
    "constinit continue decltype default delete do double dynamic_cast else enum explicit export "
    "extern false float for friend goto if inline int long mutable namespace new noexcept not "
    "not_eq nullptr operator or or_eq private protected public register reinterpret_cast requires "
    "restrict return short signed sizeof static static_assert static_cast struct switch template "
    "this thread_local throw true try typedef typeid typename typeof typeof_unqual union unsigned "
    "using virtual void volatile wchar_t while xor xor_eq linux unix i386 AVR WIN32 WIN64 WINNT",
    /* The C library */
    "complex imaginary noreturn errno stdin stdout stderr math_errhandling I NAN INFINITY HUGE "
    "NULL EOF WEOF BUFSIZ DOMAIN OVERFLOW UNDERFLOW SING TLOSS PLOSS MAXFLOAT NDEBUG "
    "SNAN SNANF SNANL SNANF32 SNANF32X SNANF64 SNANF64X SNANF128 "
    "CLOCKS_PER_SEC DECIMAL_DIG FILENAME_MAX FOPEN_MAX TMP_MAX SIZE_MAX SIZE_WIDTH TIME_UTC "
    "L_tmpnam L_ctermid L_cuserid P_tmpdir MATH_ERRNO MATH_ERREXCEPT MB_CUR_MAX MB_LEN_MAX",
    /* errno.h */
    "E2BIG EACCES EADDRINUSE EADDRNOTAVAIL EADV EAFNOSUPPORT EAGAIN EALREADY EBADE EBADF EBADFD "
    "EBADMSG EBADR EBADRQC EBADSLT EBFONT EBUSY ECANCELED ECHILD ECHRNG ECOMM ECONNABORTED "
    "ECONNREFUSED ECONNRESET EDEADLK EDEADLOCK EDESTADDRREQ EDOM EDOTDOT EDQUOT EEXIST EFAULT "
    "EFBIG EHOSTDOWN EHOSTUNREACH EHWPOISON EIDRM EILSEQ EINPROGRESS EINTR EINVAL EIO EISCONN "
    "EISDIR EISNAM EKEYEXPIRED EKEYREJECTED EKEYREVOKED EL2HLT EL2NSYNC EL3HLT EL3RST ELIBACC "
    "ELIBBAD ELIBEXEC ELIBMAX ELIBSCN ELNRNG ELOOP EMEDIUMTYPE EMFILE EMLINK EMSGSIZE EMULTIHOP "
    "ENAMETOOLONG ENAVAIL ENETDOWN ENETRESET ENETUNREACH ENFILE ENOANO ENOBUFS ENOCSI ENODATA "
    "ENODEV ENOENT ENOEXEC ENOKEY ENOLCK ENOLINK ENOMEDIUM ENOMEM ENOMSG ENONET ENOPKG "
    "ENOPROTOOPT ENOSPC ENOSR ENOSTR ENOSYS ENOTBLK ENOTCONN ENOTDIR ENOTEMPTY ENOTNAM "
    "ENOTRECOVERABLE ENOTSOCK ENOTSUP ENOTTY ENOTUNIQ ENXIO EOPNOTSUPP EOVERFLOW EOWNERDEAD EPERM "
    "EPFNOSUPPORT EPIPE EPROTO EPROTONOSUPPORT EPROTOTYPE ERANGE EREMCHG EREMOTE EREMOTEIO "
    "ERESTART ERFKILL EROFS ESHUTDOWN ESOCKTNOSUPPORT ESPIPE ESRCH ESRMNT ESTALE ESTRPIPE ETIME "
    "ETIMEDOUT ETOOMANYREFS ETXTBSY EUCLEAN EUNATCH EUSERS EWOULDBLOCK EXDEV EXFULL",
    /* signal.h */
    "SIGABRT SIGALRM SIGBUS SIGCHLD SIGCLD SIGCONT SIGFPE SIGHUP SIGILL SIGINT SIGIO SIGIOT "
    "SIGKILL SIGPIPE SIGPOLL SIGPROF SIGPWR SIGQUIT SIGRTMAX SIGRTMIN SIGSEGV SIGSTKFLT SIGSTKSZ "
    "SIGSTOP SIGSYS SIGTERM SIGTRAP SIGTSTP SIGTTIN SIGTTOU SIGURG SIGUSR1 SIGUSR2 SIGVTALRM "
    "SIGWINCH SIGXCPU SIGXFSZ NSIG NGREG MINSIGSTKSZ sa_handler sa_sigaction si_addr si_addr_lsb "
    "si_arch si_band si_call_addr si_fd si_int si_lower si_overrun si_pid si_pkey si_ptr "
    "si_status si_stime si_syscall si_timerid si_uid si_upper si_utime si_value "
    "sigev_notify_attributes sigev_notify_function",
    /* termios.h */
    "B0 B50 B75 B110 B134 B150 B200 B300 B600 B1200 B1800 B2400 B4800 B9600 B19200 B38400 B57600 "
    "B115200 B230400 B460800 B500000 B576000 B921600 B1152000 B1500000 B2000000 B2500000 B3000000 "
    "B3500000 B4000000 BRKINT BS0 BS1 BSDLY CBAUD CBAUDEX CBRK CDISCARD CDSUSP CEOF CEOL CEOT "
    "CERASE CFLUSH CIBAUD CINTR CKILL CLNEXT CLOCAL CMIN CMSPAR CQUIT CR0 CR1 CR2 CR3 CRDLY CREAD "
    "CREPRINT CRPRNT CRTSCTS CS5 CS6 CS7 CS8 CSIZE CSTART CSTATUS CSTOP CSTOPB CSUSP CTIME "
    "CWERASE ECHO ECHOCTL ECHOE ECHOK ECHOKE ECHONL ECHOPRT EXTA EXTB EXTPROC FF0 FF1 FFDLY FLUSHO "
    "HUPCL ICANON ICRNL IEXTEN IGNBRK IGNCR IGNPAR IMAXBEL INLCR INPCK ISIG ISTRIP IUCLC IUTF8 "
    "IXANY IXOFF IXON NCCS NL0 NL1 NLDLY NOFLSH OCRNL OFDEL OFILL OLCUC ONLCR ONLRET ONOCR OPOST "
    "PARENB PARMRK PARODD PENDIN TAB0 TAB1 TAB2 TAB3 TABDLY TCIFLUSH TCIOFF TCIOFLUSH TCION "
    "TCOFLUSH TCOOFF TCOON TCSADRAIN TCSAFLUSH TCSANOW TIOCSER_TEMT TOSTOP VDISCARD VEOF VEOL "
    "VEOL2 VERASE VINTR VKILL VLNEXT VMIN VQUIT VREPRINT VSTART VSTOP VSUSP VSWTC VT0 VT1 VTDLY "
    "VTIME VWERASE XCASE XTABS",
    /* The rest of POSIX */
    "F_OK R_OK W_OK X_OK F_LOCK F_TEST F_TLOCK F_ULOCK L_INCR L_SET L_XTND STDIN_FILENO "
    "STDOUT_FILENO STDERR_FILENO BIG_ENDIAN LITTLE_ENDIAN PDP_ENDIAN BYTE_ORDER FD_SETSIZE NFDBITS "
    "WCONTINUED WEXITED WNOHANG WNOWAIT WSTOPPED WUNTRACED TIMER_ABSTIME AIO_PRIO_DELTA_MAX "
    "BC_BASE_MAX BC_DIM_MAX BC_SCALE_MAX BC_STRING_MAX CHARCLASS_NAME_MAX COLL_WEIGHTS_MAX "
    "DELAYTIMER_MAX EXPR_NEST_MAX HOST_NAME_MAX IOV_MAX LINE_MAX LOGIN_NAME_MAX MAX_CANON "
    "MAX_INPUT MQ_PRIO_MAX NAME_MAX NGROUPS_MAX NZERO PATH_MAX PIPE_BUF RE_DUP_MAX RTSIG_MAX "
    "SEM_VALUE_MAX SSIZE_MAX TTY_NAME_MAX WORD_BIT st_atime st_ctime st_mtime sched_priority",
    /* Windows, Arduino and CMSIS */
    "near far small hyper pascal cdecl interface MIN MAX TRUE FALSE DEBUG ERROR IN OUT OPTIONAL "
    "CONST VOID DELETE ABSOLUTE RELATIVE INFINITE PI HALF_PI TWO_PI EULER DEG_TO_RAD RAD_TO_DEG "
    "F_CPU HIGH LOW INPUT OUTPUT CHANGE RISING FALLING DEFAULT EXTERNAL INTERNAL SERIAL DISPLAY "
    "DEC HEX OCT BIN SP SREG ADC DAC CAN RTC PWR RCC CRC FPU MPU SCB NVIC"};

/* Families of macros: one of these, and then a capital. */
static const char *const FAMILIES[] = {
    "M_",      "M_1_",     "M_2_",     "FLT_",        "DBL_",     "LDBL_",  "FP_",     "FE_",
    "HUGE_",   "BOOL_",    "CHAR_",    "SCHAR_",      "UCHAR_",   "WCHAR_", "SHRT_",   "USHRT_",
    "INT_",    "UINT_",    "WINT_",    "LONG_",       "ULONG_",   "LLONG_", "ULLONG_", "INT8_",
    "INT16_",  "INT32_",   "INT64_",   "INTMAX_",     "INTPTR_",  "UINT8_", "UINT16_", "UINT32_",
    "UINT64_", "UINTMAX_", "UINTPTR_", "PTRDIFF_",    "SIG_",     "SA_",    "SEEK_",   "EXIT_",
    "RAND_",   "LC_",      "NL_",      "CLOCK_",      "PTHREAD_", "XATTR_", "TTYDEF_", "ADJ_",
    "MOD_",    "STA_",     "RENAME_",  "CLOSE_RANGE_"};

static bool is_in_family(const char *name) {
    for (int i = 0; i < COUNT_OF(FAMILIES) && isupper((unsigned char)name[0]); i++) {
        if (starts_with(name, FAMILIES[i]) && isupper((unsigned char)name[strlen(FAMILIES[i])])) {
            return true;
        }
    }
    return false;
}

bool is_listed(const char *words, const char *word) {
    const size_t length = strlen(word);
    for (const char *at = strstr(words, word); at; at = strstr(at + 1, word)) {
        if ((at == words || at[-1] == ' ') && (at[length] == ' ' || at[length] == '\0')) {
            return true;
        }
    }
    return false;
}

bool is_reserved_by_c(const char *name) {
    /* Arduino has a macro for each binary number. */
    const bool binary = name[0] == 'B' && name[1] && !name[1 + strspn(name + 1, "01")];
    const bool for_printf = (starts_with(name, "PRI") || starts_with(name, "SCN")) && name[3] &&
                            strchr("diouxX", name[3]);
    const bool for_compilers =
        name[0] == '_' && (name[1] == '_' || isupper((unsigned char)name[1]));
    bool reserved = binary || for_printf || for_compilers || is_in_family(name);
    for (int i = 0; i < COUNT_OF(WORDS) && !reserved; i++) {
        reserved = is_listed(WORDS[i], name);
    }
    return reserved;
}
