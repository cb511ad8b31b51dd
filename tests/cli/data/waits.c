/* Tiny programs, one for each way to wait or to read the time. The first argument names one. After a line of input, it
 * takes three seconds in its own way, and prints "ok" if each result was what the kernel's manual promises. */
#define _GNU_SOURCE
#include <arpa/inet.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/futex.h>
#include <poll.h>
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/sem.h>
#include <sys/signalfd.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <sys/timerfd.h>
#include <sys/wait.h>
#include <unistd.h>
#include <x86intrin.h>

#define PROGRAM(name) if (!strcmp(chosen, name))
#define FAILS_WITH(call, code) ((call) == -1 && errno == (code))

static struct timespec three = {3, 0};
static struct itimerspec each_second = {{1, 0}, {1, 0}};
static volatile int handled, word;
static int pair[2];

static void handle(int signal) { handled += signal > 0; }
static void write_byte(union sigval value) { handled = write(pair[1], "x", value.sival_int); }
static void *sleep_three(void *nothing) { return sleep(3), nothing; }

static double seconds(clockid_t clock) {
    struct timespec now;
    clock_gettime(clock, &now);
    return now.tv_sec + now.tv_nsec / 1e9;
}

static struct timespec *in_three(clockid_t clock) {
    static struct timespec then;
    clock_gettime(clock, &then);
    then.tv_sec += 3;
    return &then;
}

/* Its SIGCHLD is ignored, and interrupts only a traced program. */
static void child_ends_after_one(void) {
    if (!fork()) sleep(1), _exit(0);
}

static int watching(int descriptor) {
    int epoll = epoll_create(1);
    return epoll_ctl(epoll, EPOLL_CTL_ADD, descriptor, &(struct epoll_event){EPOLLIN | EPOLLET, {0}}) ? -1 : epoll;
}

/* It computes first, so that the thread which woke it has begun its next wait. */
static void *echo_byte(void *nothing) {
    char byte;
    handled = read(pair[1], &byte, 1);
    for (double end = seconds(CLOCK_THREAD_CPUTIME_ID) + 0.005; seconds(CLOCK_THREAD_CPUTIME_ID) < end;) continue;
    return handled = write(pair[1], &byte, 1), nothing;
}

static int processors(void) {
    cpu_set_t allowed;
    return sched_getaffinity(0, sizeof allowed, &allowed) ? 0 : CPU_COUNT(&allowed);
}

static void *count_processors(void *nothing) { return word = processors(), nothing; }

/* It takes the process's id with it, and the new program sleeps for what is left of the three seconds. */
static void *run_shell(void *script) { return sleep(1), execlp("sh", "sh", "-c", script, NULL), NULL; }

static int run(const char *chosen, int port) {
    struct pollfd polled = {pair[0], POLLIN, 0};
    struct timeval three_tv = {3, 0};
    struct timespec left;
    struct epoll_event event;
    struct sockaddr_in address = {AF_INET, htons(port), {htonl(INADDR_LOOPBACK)}, {0}};
    unsigned long count = 0;
    fd_set set;
    sigset_t signals;
    timer_t timer;
    FD_ZERO(&set);
    FD_SET(pair[0], &set);
    sigemptyset(&signals);
    sigaddset(&signals, SIGUSR1);

    PROGRAM("nanosleep") return !syscall(SYS_nanosleep, &three, 0);
    PROGRAM("clock_nanosleep") return !clock_nanosleep(CLOCK_REALTIME, TIMER_ABSTIME, in_three(CLOCK_REALTIME), 0);
    PROGRAM("poll") return !poll(&polled, 1, 3000) && !polled.revents;
    PROGRAM("ppoll") return !ppoll(&polled, 1, &three, &signals);
    PROGRAM("select") return !syscall(SYS_select, pair[0] + 1, &set, 0, 0, &three_tv) && !FD_ISSET(pair[0], &set) && !three_tv.tv_sec;
    PROGRAM("pselect") return !pselect(pair[0] + 1, &set, 0, 0, &three, &signals) && !FD_ISSET(pair[0], &set);
    PROGRAM("epoll_wait") return !epoll_wait(epoll_create(1), &event, 1, 3000);
    PROGRAM("epoll_pwait") return !epoll_pwait(epoll_create(1), &event, 1, 3000, &signals);
    PROGRAM("epoll_pwait2") return !syscall(SYS_epoll_pwait2, epoll_create(1), &event, 1, &three, 0, 0);
    PROGRAM("futex") return FAILS_WITH(syscall(SYS_futex, &word, FUTEX_WAIT_PRIVATE, 0, &three), ETIMEDOUT);
    PROGRAM("futex_bitset") return FAILS_WITH(syscall(SYS_futex, &word, FUTEX_WAIT_BITSET, 0, in_three(CLOCK_MONOTONIC), 0, -1), ETIMEDOUT);
    PROGRAM("condition") {
        pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
        pthread_cond_t condition = PTHREAD_COND_INITIALIZER;
        return !pthread_mutex_lock(&mutex) && pthread_cond_timedwait(&condition, &mutex, in_three(CLOCK_REALTIME)) == ETIMEDOUT;
    }
    PROGRAM("sigtimedwait") return FAILS_WITH(sigtimedwait(&signals, 0, &three), EAGAIN);
    PROGRAM("semtimedop") {
        int id = semget(IPC_PRIVATE, 1, 0600), ok = FAILS_WITH(semtimedop(id, &(struct sembuf){0, -1, 0}, 1, &three), EAGAIN);
        return !semctl(id, 0, IPC_RMID) && ok;
    }
    PROGRAM("timerfd") {
        int first = timerfd_create(CLOCK_MONOTONIC, 0), copy = dup(first);
        if (timerfd_settime(first, 0, &each_second, 0) || close(first) || usleep(2500000)) return 0;
        if (read(copy, &count, 8) != 8 || count != 2 || timerfd_gettime(copy, &each_second)) return 0;
        return each_second.it_value.tv_nsec == 500000000 && read(copy, &count, 8) == 8 && count == 1;
    }
    PROGRAM("timerfd_absolute") {
        polled.fd = timerfd_create(CLOCK_REALTIME, 0);
        return !timerfd_settime(polled.fd, TFD_TIMER_ABSTIME, &(struct itimerspec){{0, 0}, *in_three(CLOCK_REALTIME)}, 0) && poll(&polled, 1, -1) == 1;
    }
    PROGRAM("alarm") return !alarm(9) && alarm(3) == 9 && FAILS_WITH(pause(), EINTR) && handled == 1;
    PROGRAM("setitimer") {
        setitimer(ITIMER_REAL, &(struct itimerval){{1, 0}, {1, 0}}, 0);
        while (handled < 3) pause();
        return 1;
    }
    PROGRAM("timer_signal") {
        if (timer_create(CLOCK_MONOTONIC, 0, &timer) || timer_settime(timer, 0, &each_second, 0)) return 0;
        while (handled < 3) pause();
        return !timer_delete(timer);
    }
    PROGRAM("timer_thread") {
        struct sigevent how = {.sigev_notify = SIGEV_THREAD, .sigev_notify_function = write_byte, .sigev_value.sival_int = 1};
        return !timer_create(CLOCK_REALTIME, &how, &timer) && !timer_settime(timer, 0, &(struct itimerspec){{0, 0}, three}, 0) && read(pair[0], &count, 8) == 1;
    }
    PROGRAM("receive_timeout") {
        socklen_t size = sizeof three_tv;
        if (setsockopt(pair[0], SOL_SOCKET, SO_RCVTIMEO, &three_tv, size) || getsockopt(pair[0], SOL_SOCKET, SO_RCVTIMEO, &three_tv, &size)) return 0;
        return three_tv.tv_sec == 3 && FAILS_WITH(read(pair[0], &count, 1), EAGAIN);
    }
    PROGRAM("send_timeout") {
        while (send(pair[0], &set, sizeof set, MSG_DONTWAIT) > 0) continue;
        return !setsockopt(pair[0], SOL_SOCKET, SO_SNDTIMEO, &three_tv, sizeof three_tv) && FAILS_WITH(write(pair[0], &set, sizeof set), EAGAIN);
    }
    PROGRAM("accept_timeout") {
        int listener = socket(AF_INET, SOCK_STREAM, 0);
        address.sin_port = 0;
        if (bind(listener, (struct sockaddr *)&address, sizeof address) || listen(listener, 1)) return 0;
        return !setsockopt(listener, SOL_SOCKET, SO_RCVTIMEO, &three_tv, sizeof three_tv) && FAILS_WITH(accept(listener, 0, 0), EAGAIN);
    }
    PROGRAM("handled_signal") return !alarm(1) && FAILS_WITH(nanosleep(&three, &left), EINTR) && left.tv_sec == 2 && !nanosleep(&left, 0);
    PROGRAM("same_wait_after_a_handler") {
        for (alarm(1); poll(&polled, 1, 2000);) continue;
        return handled == 1;
    }
    PROGRAM("ignored_signal_in_sleep") return child_ends_after_one(), !nanosleep(&three, 0);
    PROGRAM("ignored_signal_in_epoll") return child_ends_after_one(), !epoll_wait(epoll_create(1), &event, 1, 3000);
    PROGRAM("thread") {
        pthread_t thread;
        return !pthread_create(&thread, 0, sleep_three, 0) && !pthread_join(thread, 0);
    }
    /* In the next five, a wait follows one that the clock has ended, so the tracer may hold the thread. */
    PROGRAM("many_waits") {
        for (int epoll = watching(pair[0]); count < 150; count++)
            if (epoll_wait(epoll, &event, 1, 10) || usleep(10000)) return 0;
        return 1;
    }
    PROGRAM("event_before_a_wait") {
        int epoll = watching(pair[0]);
        return !sleep(1) && write(pair[1], "x", 1) == 1 && epoll_wait(epoll, &event, 1, 200) == 1 && !epoll_wait(epoll, &event, 1, 2000);
    }
    PROGRAM("event_from_a_woken_thread") {
        pthread_t thread;
        int epoll = watching(pair[0]);
        if (pthread_create(&thread, 0, echo_byte, 0) || sleep(1) || write(pair[0], "x", 1) != 1) return 0;
        return epoll_wait(epoll, &event, 1, 200) == 1 && !sleep(2);
    }
    PROGRAM("signal_before_a_wait") {
        sigset_t blocked;
        if (sigemptyset(&blocked) || sigaddset(&blocked, SIGALRM) || sigprocmask(SIG_BLOCK, &blocked, 0) || sleep(1) || raise(SIGALRM)) return 0;
        return FAILS_WITH(epoll_pwait(epoll_create(1), &event, 1, 200, &signals), EINTR) && handled == 1 && !sleep(2);
    }
    PROGRAM("signalfd_before_a_wait") {
        int epoll = watching(signalfd(-1, &signals, 0));
        if (sigprocmask(SIG_BLOCK, &signals, 0) || sleep(1) || kill(getpid(), SIGUSR1)) return 0;
        return epoll_wait(epoll, &event, 1, 200) == 1 && !sleep(2);
    }
    PROGRAM("affinity") {
        pthread_t thread;
        int before = processors(), status;
        if (sleep(1) || processors() != before || sleep(1) || pthread_create(&thread, 0, count_processors, 0)) return 0;
        if (pthread_join(thread, 0) || word != before || sleep(1)) return 0;
        if (!fork()) _exit(processors() != before);
        return wait(&status) > 0 && !status;
    }
    PROGRAM("affinity_after_exec") {
        pthread_t thread;
        char script[99];
        sprintf(script, "test $(env -i nproc) = %d && sleep 2", processors());
        if (!fork()) pthread_create(&thread, 0, run_shell, script), pause();
        int status;
        return wait(&status) > 0 && !status;
    }
    PROGRAM("other_program") return !system("sleep 1; sleep 2");
    PROGRAM("spinning") {
        for (double end = seconds(CLOCK_MONOTONIC) + 0.002; seconds(CLOCK_MONOTONIC) < end;) continue;
        return !sleep(3);
    }
    PROGRAM("readings") {
        struct timeval by_library, by_call;
        time_t first = time(0);
        sleep(3), gettimeofday(&by_library, 0), syscall(SYS_gettimeofday, &by_call, 0), syscall(SYS_clock_gettime, CLOCK_REALTIME, &left);
        return time(0) == first + 3 && syscall(SYS_time, 0) == first + 3 && by_library.tv_sec == first + 3 && left.tv_sec == first + 3 &&
               !timercmp(&by_library, &by_call, !=) && by_call.tv_usec == left.tv_nsec / 1000 && seconds(CLOCK_PROCESS_CPUTIME_ID) < 3;
    }
    PROGRAM("rdtsc") {
        unsigned long start = __rdtsc(), one = (sleep(1), __rdtsc()) - start, all = (sleep(2), __rdtsc()) - start;
        return one > 0 && (all + 10) / one == 3;
    }
    PROGRAM("io_uring") return FAILS_WITH(syscall(SYS_io_uring_setup, 1, &set), ENOSYS) && !sleep(3);
    PROGRAM("recvmmsg") return recvmmsg(pair[0], &(struct mmsghdr){0}, 1, 0, &three);
    PROGRAM("connect") return connect(socket(AF_INET, SOCK_STREAM, 0), (struct sockaddr *)&address, sizeof address);
    PROGRAM("daemon") {
        if (!fork()) setsid(), dprintf(open("started", O_WRONLY | O_CREAT, 0600), "%d\n", getpid());
        for (;;) usleep(1);
    }
    return 0;
}

int main(int count, char **arguments) {
    socketpair(AF_UNIX, SOCK_STREAM, 0, pair);
    sigaction(SIGALRM, &(struct sigaction){.sa_handler = handle}, 0);
    if (count < 3 || getchar() == EOF) return 2;
    double began = seconds(CLOCK_BOOTTIME);
    int ok = run(arguments[1], atoi(arguments[2]));
    double took = seconds(CLOCK_BOOTTIME) - began;
    puts(!ok ? "wrong result" : took < 2.999 || took > 3.1 ? "wrong time" : "ok"), fflush(stdout);
    for (;;) pause();
}
