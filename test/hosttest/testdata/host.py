"""Usage: host.py SCENARIO. The database and the SQL come from the environment."""

import ctypes
import multiprocessing
import os
import signal
import sqlite3
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import sqlite_quorum


def connect():
    connection = sqlite3.connect(os.environ["DATABASE"], check_same_thread=False)
    sqlite_quorum.load(connection)
    return connection


def indexed():
    connection = connect()
    connection.execute(os.environ["CREATE_INDEX"])
    return connection


def ask(connection):
    return connection.execute(os.environ["QUERY"]).fetchone()[0]


def ask_afresh(_=None):
    connection = connect()
    try:
        return ask(connection)
    finally:
        connection.close()


def print_distinct(answers):
    print(*set(answers), sep="\n")


def main_job():
    print(ask(indexed()))


def load_twice():
    connection = indexed()
    print(ask(connection))
    sqlite_quorum.load(connection)
    print(ask(connection))


def reopen():
    indexed().close()
    print_distinct(map(ask_afresh, range(100)))


def threads():
    indexed().close()
    with ThreadPoolExecutor(8) as pool:
        print_distinct(pool.map(ask_afresh, range(200)))


def shared_connection():
    connection = indexed()

    def ask_as(number):
        # The sqlite3 module caches statements by their text, and threads must not share one.
        return connection.execute(f"{os.environ['QUERY']} -- {number}").fetchone()[0]

    with ThreadPoolExecutor(8) as pool:
        print_distinct(pool.map(ask_as, range(100)))


def ctrl_c():
    """Python handles a signal only between calls into SQLite, so a long query runs in a thread."""
    connection = indexed()
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(connection.execute, os.environ["SLOW_QUERY"])
        try:
            print("ready", flush=True)
            running.result()
        except KeyboardInterrupt:
            connection.interrupt()
            print(str(running.exception()).split()[-1])
    print(ask(connection))


def ctrl_c_between_queries():
    connection = indexed()
    try:
        print("ready", flush=True)
        while True:
            ask(connection)
    except KeyboardInterrupt:
        print("interrupted")
    print(ask(connection))


def late_signal_handler():
    """A handler that C code installs after the load must not run on a goroutine's stack."""
    sa_onstack, flags_offset = 0x08000000, 136  # in glibc's struct sigaction
    connection = indexed()
    libc = ctypes.CDLL(None)
    numbers = signal.SIGUSR1, signal.SIGRTMIN, signal.SIGRTMAX
    for number in numbers:
        libc.signal(number, libc.getpid)
    time.sleep(0.05)
    ask(connection)
    action = ctypes.create_string_buffer(256)
    for number in numbers:
        libc.sigaction(number, None, action)
        print("alternate stack" if ctypes.c_int.from_buffer(action, flags_offset).value & sa_onstack else "any stack")


def wrong_argument():
    try:
        sqlite_quorum.load(os.environ["DATABASE"])
    except TypeError:
        print("TypeError")


def loading_stays_off():
    try:
        connect().execute("SELECT load_extension('anything')")
    except sqlite3.OperationalError as error:
        print(error)


def load_after_a_failed_load():
    connection = sqlite3.connect(os.environ["DATABASE"])
    connection.enable_load_extension(True)
    connection.create_function("has", 2, max)
    for _ in range(2):
        try:
            connection.execute("SELECT load_extension(?)", (sqlite_quorum.loadable_path(),))
        except sqlite3.OperationalError as error:
            print("refused" if "already has a function has" in str(error) else error)
    sqlite_quorum.load(connection)
    connection.execute(os.environ["CREATE_INDEX"])
    print(ask(connection))


def kernel_set_by_the_program():
    """os.environ calls setenv, as a host in C would."""
    for name in ["sse9", "go"]:
        os.environ["QUORUM_KERNEL"] = name
        try:
            print(connect().execute("SELECT quorum_config('kernel')").fetchone()[0])
        except sqlite3.OperationalError as error:
            print("refused" if 'QUORUM_KERNEL is "sse9"' in str(error) else error)


def fork_after_load():
    connection = indexed()
    ask(connection)

    def child():
        signal.alarm(60)  # so that a hung child does not outlive the test
        attempts = {
            "query": lambda: ask(connection),
            "write": lambda: connection.execute("INSERT INTO idx(idx) VALUES ('optimize')"),
            "load": connect,
        }
        for name, attempt in attempts.items():
            try:
                attempt()
            except sqlite3.OperationalError as error:
                print(name, "refused" if "fork" in str(error) and "spawn" in str(error) else error)
        connection.close()
        print("closed")

    process = multiprocessing.get_context("fork").Process(target=child)
    process.start()
    process.join()
    print(ask(connection))


def create_index():
    indexed().close()


def fork_before_load():
    with multiprocessing.get_context("fork").Pool(2) as pool:
        pool.apply(create_index)
        print_distinct(pool.map(ask_afresh, range(8)))


def spawn():
    create_index()
    with multiprocessing.get_context("spawn").Pool(2) as pool:
        print_distinct(pool.map(ask_afresh, range(8)))


if __name__ == "__main__":
    globals()[sys.argv[1]]()
