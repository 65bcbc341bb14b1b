package io.totostreams.core.internal.io;

import java.lang.reflect.Proxy;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;

/**
 * Turns Ctrl-C and SIGTERM into a request that the running command can act on, so that it closes what it opened on its
 * own thread. A second signal ends the process at once.
 */
public final class Interrupts {
    /** What a shell reports for a command that Ctrl-C ended. */
    public static final int EXIT_CODE = 130;

    private static final CountDownLatch REQUESTED = new CountDownLatch(1);

    private static volatile boolean watched;

    private Interrupts() {}

    /** Unwinds a command that was asked to stop before it had a result. */
    public static final class Stopped extends RuntimeException {
        private static final long serialVersionUID = 1L;
    }

    /**
     * A shutdown hook would not do: it races the hooks of libraries, and cannot choose the exit code. The JDK keeps
     * {@code sun.misc.Signal} for this purpose, but javac warns of it, hence the reflection.
     */
    public static void install() throws ReflectiveOperationException {
        Class<?> signal = Class.forName("sun.misc.Signal");
        Class<?> handlerType = Class.forName("sun.misc.SignalHandler");
        Object handler = Proxy.newProxyInstance(
                Interrupts.class.getClassLoader(), new Class<?>[] {handlerType}, (proxy, method, arguments) -> {
                    if (!watched || REQUESTED.getCount() == 0) {
                        System.exit(EXIT_CODE);
                    }
                    REQUESTED.countDown();
                    return null;
                });
        for (String name : List.of("INT", "TERM")) {
            signal.getMethod("handle", signal, handlerType)
                    .invoke(null, signal.getConstructor(String.class).newInstance(name), handler);
        }
    }

    /** From its first call on, the process waits for the command instead of ending at once. */
    public static boolean requested() {
        watched = true;
        return REQUESTED.getCount() == 0;
    }

    public static void check() {
        if (requested()) {
            throw new Stopped();
        }
    }

    /** Throws {@link Stopped} as soon as it is asked to stop. */
    public static void sleep(Duration time) {
        if (await(time)) {
            throw new Stopped();
        }
    }

    /** For servers, to which being stopped is success. {@code healthCheck} runs now and then, and may throw. */
    public static void runUntilRequested(Runnable healthCheck) {
        while (!await(Duration.ofMillis(200))) {
            healthCheck.run();
        }
    }

    private static boolean await(Duration time) {
        try {
            return requested() || REQUESTED.await(time.toMillis(), TimeUnit.MILLISECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            return true;
        }
    }
}
