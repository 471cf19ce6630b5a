function trolley_loop(steps)
    % As tests/support/hosts.py does it in C. Prints a row for each step.
    safety = trolley_filter();
    x = [0; 0; 0];
    sent = zeros(safety.DELAY, 2);
    for step = 0:steps - 1
        if step == 20
            safety.params.side = 0.75;
        elseif step == 30
            safety.tables.posts.at(2) = 2.5;
            safety.tables.posts.gap(2) = 0.25;
            safety.tables.posts.active(2) = true;
        elseif step == 60 && safety.DELAY > 0
            assert(safety.in_flight, sent);
            sent = [0.5 0.25; -1 0; 0 -0.5];
            safety.in_flight = sent;
        elseif step == 100
            original = safety;
            safety = original.copy();
            original.reset();
            assert([original.params.side, original.info.tightest], [0.75, 0]);
        elseif step == 200
            x(1) = x(1) - 1;
        end
        seen = x;
        if step == 80
            seen(1) = NaN;
        end
        [u, status] = safety.step(step * safety.PERIOD, seen, single([2 0.5]));
        info = safety.info;
        fprintf('%.17g ', u, status, info.H, isfield(info, 'surprised') && info.surprised);
        fprintf('\n');
        sent = [sent; u'];
        a = sent(1, 1);
        x = x + 0.02 * [x(2) + 0.01 * a; a; sent(1, 2)];
        sent(1, :) = [];
    end
end
