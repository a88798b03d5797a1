(** * From the run to the theorems

    The delay of the requests that are served is at most the service. Those that are never served
    cost OPT the same, or lie on its way: then they pay at most the way home and along OPT's walk.
    So the cost is at most three times the service, plus OPT. *)

From OSD Require Export Proofs.Accounting Proofs.Online Proofs.Memoryless Proofs.Resets.

Lemma valid_parts I : valid I = true ->
  HST (space I) /\ (0 < length (starts I))%nat /\
  (forall v, In v (starts I) -> In v (vertices (space I))) /\
  forall r, In r (requests I) -> is_request (space I) r = true.
Proof.
  unfold valid. rewrite !andb_true_iff, Nat.ltb_lt, !forallb_forall. intros [[[? ?] Hstarts] ?].
  repeat split; auto. intros v Hv. now apply existsb_same, Hstarts.
Qed.

Lemma place_starting I i : place (starting I) i = ⟨nth i (starts I) root⟩.
Proof. apply map_nth. Qed.

Lemma sum_places (g : position -> Q) sv :
  sum g sv = sum (fun i => g (place sv i)) (seq 0 (length sv)).
Proof.
  induction sv as [|p sv IH]; [easy|]. cbn [length seq sum]. now rewrite <- seq_shift, sum_map, IH.
Qed.

Lemma lower_bound {A} (g : A -> Z) l : exists z, forall x, In x l -> (z <= g x)%Z.
Proof.
  induction l as [|y l [z H]]; [now exists 0%Z|]. exists (Z.min z (g y)). intros x [<-|?%H]; lia.
Qed.

Lemma has_bookkeeping T {HT : HST T} how k : (0 < k)%nat -> how = Memoryless \/ k = 1%nat ->
  exists keeps, bookkeeping T how k keeps.
Proof.
  intros Hk H.
  destruct how; [destruct H as [| ->]; [easy|]; eexists; now apply resets_bookkeeping..|]. eexists.
  now apply memoryless_bookkeeping.
Qed.

Section OneInstance.
Variables (how : reading) (choose : policy) (I : instance).
Notation T := (space I).
Notation k := (length (starts I)).
Notation A := (preemptive_service how choose I).
Hypotheses (Hlegal : forall s, legal (choose s)) (Hvalid : valid I = true).

Let HT : HST T := proj1 (valid_parts I Hvalid).
Let Hk : (0 < k)%nat := proj1 (proj2 (valid_parts I Hvalid)).
Local Existing Instance HT.

Lemma start_vertex i : (i < k)%nat -> In (nth i (starts I) root) (vertices T).
Proof. intros Hi. now apply (valid_parts I Hvalid), nth_In. Qed.

Lemma starting_placed : placed T k (starting I).
Proof.
  split; [apply map_length|]. intros i Hi. rewrite place_starting.
  now apply vertex_on_tree, start_vertex.
Qed.

Lemma run_history keeps : bookkeeping T how k keeps ->
  exists G, history T how k keeps choose (initial I) G 0 (sort_by arrival (requests I))
  (run how choose I).
Proof.
  intros Hbooks. assert (Hs : sound T k (initial I)).
  { split; try easy;
      [apply starting_placed | intros _; simpl; now rewrite place_starting | apply moment_refl]. }
  destruct (keeps_at_start _ _ _ Hbooks I Hs) as [G HG]. exists G. apply loop_runs; auto.
  - split; [easy|]. split; [easy|]. split; [apply sort_sorted|].
    intros r Hr%(Permutation_in _ (sort_permutation _ _)). apply (valid_parts I Hvalid) in Hr.
    split; [easy|]. apply request_parts in Hr as (_ & _ & Hr & _). simpl now. clear - Hr. moments.
  - rewrite (sort_permutation arrival _). simpl. lia.
Qed.

Hypothesis Hreading : how = Memoryless \/ k = 1%nat.

Lemma run_phase p : In p (run how choose I) ->
  p = phase_at T how choose (state_before p) (began p) /\
  exists G, starts_phase T how k (state_before p) G (began p).
Proof.
  destruct (has_bookkeeping T how k Hk Hreading) as [keeps Hbooks], (run_history keeps Hbooks)
    as [G H].
  eapply history_phases; eassumption.
Qed.

Lemma run_delay : possible T k 0 A = true /\
  (forall r, In r (requests I) -> is_finite (pays r (served_at I A r)) = true) /\
  forall S, moves_ok T k S -> sum (fun r => counted S r (served_at I A r)) (requests I)
  <= travel T (starting I) (A ++ S).
Proof.
  destruct (has_bookkeeping T how k Hk Hreading) as [keeps Hbooks], (run_history keeps Hbooks)
    as [G H].
  split; [eapply history_possible in H; eassumption|].
  eapply history_delay with (t0 := 0) in H as [Hfinite Hle]; try easy. split.
  - intros r Hr. apply Hfinite. simpl. now rewrite sort_permutation.
  - intros S HS%Hle. cbn [initial pending app] in HS.
    now rewrite (sum_permutation _ _ _ (sort_permutation _ _)), Qplus_0_l in HS.
Qed.

Theorem run_feasible : feasible I A = true.
Proof.
  destruct run_delay as (H & Hfinite & _). unfold feasible.
  now rewrite H, (proj2 (forallb_forall _ _)).
Qed.

Theorem served_delay_le_service :
  sum (fun r => amount (pays r (served_at I A r)))
  (filter (fun r => is_finite (served_at I A r)) (requests I)) <= service_cost I A.
Proof.
  destruct run_delay as (_ & _ & H). specialize (H [] ltac:(easy)). rewrite app_nil_r in H.
  refine (Qle_trans _ _ _ _ H). rewrite sum_filter. apply sum_le. intros r _. unfold counted.
  rewrite orb_false_r. apply Qle_refl.
Qed.

Lemma price_nonneg S r : In r (requests I) -> 0 <= amount (pays r (served_at I S r)).
Proof.
  intros Hr%(valid_parts I Hvalid)%request_penalty. apply (pays_nonneg r Hr 0); [easy|]. intros t.
  apply served_after_arrival.
Qed.

Lemma costs_nonneg S : 0 <= service_cost I S /\ 0 <= delay_cost I S.
Proof. split; [apply travel_nonneg | apply sum_nonneg, price_nonneg]. Qed.

Theorem all_delay_le S : feasible I S = true -> delay_cost I A <= 2 * service_cost I A + cost I S.
Proof.
  intros [[HS _]%possible_moves _]%andb_true_iff.
  destruct run_delay as ([HA _]%possible_moves & _ & H).
  set (home := all_go 0 k (place (starting I))). pose proof starting_placed as [Hlength Hplaced].
  assert (Hhome : moves_ok T k home) by now apply all_go_ok.
  specialize (H _ (moves_ok_app k _ _ Hhome HS)). rewrite !travel_app in H.
  set (sv := after_moves (starting I) A) in *.
  assert (Hsv : length sv = k) by (unfold sv; now rewrite after_moves_length).
  assert (Hback : travel T sv home <= travel T (starting I) A).
  { rewrite !(travel_by_server k) by easy. apply sum_le. intros i [_ Hi]%in_seq. unfold home, sv.
    rewrite stops_of_all_go, place_after_moves by lia. cbn [walk]. rewrite distance_sym, Qplus_0_r.
    apply walk_ends. }
  assert (Hfollow : travel T (after_moves sv home) S == travel T (starting I) S).
  { rewrite !(travel_by_server k) by now rewrite ?after_moves_length. apply sum_eq.
    intros i [_ Hi]%in_seq. unfold home. now rewrite place_after_moves, stops_of_all_go by lia. }
  enough (delay_cost I A <= sum (fun r => counted (home ++ S) r (served_at I A r)) (requests I)
    + delay_cost I S)
    by (unfold cost, service_cost; lra).
  unfold delay_cost. rewrite <- sum_plus. apply sum_le. intros r Hr%(price_nonneg S).
  unfold counted. destruct (served_at I A r); [simpl; simpl in Hr; lra|].
  destruct (reaches_leaf (home ++ S) r) eqn:E; cbn [is_finite orb only_if]; [lra|].
  change (visits (home ++ S) (leaf r) = false) in E. rewrite visits_app in E.
  apply orb_false_iff in E as [Hnot E]. unfold served_at. rewrite never_served; [lra | | easy].
  apply not_true_iff_false. intros (i & Hi & Hat)%occupied_true. apply not_true_iff_false in Hnot.
  apply Hnot, existsb_exists. eexists. split; [apply in_map, in_seq with (n := i); lia | exact Hat].
Qed.

Lemma starting_potential : potential T k (place (starting I)) (fun j => nth j (starts I) root)
  (fun i => i) == spread I.
Proof.
  unfold potential, matching, pairs, spread.
  rewrite sum_zero by (intros; now rewrite place_starting, distance_refl).
  rewrite (sum_places _ (starting I)), (sum_ext_in _ _ _ (fun i _ => sum_places _ (starting I))),
    (proj1 starting_placed). field.
Qed.

Lemma spread_nonneg : 0 <= spread I.
Proof. rewrite <- starting_potential. apply potential_nonneg. Qed.

Theorem cost_le κ B S : 0 <= κ -> 0 <= B -> phases_cost T how k choose κ B -> feasible I S = true ->
  cost I A <= (3 * (of_nat k * κ + 2 * B) + 1) * cost I S + 3 * κ * spread I.
Proof.
  intros Hκ HB Hphases HS. pose proof (all_delay_le S HS) as Hdelay.
  apply andb_true_iff in HS as [Hpossible Hfinite]. rewrite forallb_forall in Hfinite.
  destruct (has_bookkeeping T how k Hk Hreading) as [keeps Hbooks], (run_history keeps Hbooks)
    as [G H].
  destruct (lower_bound (fun e => exponent (len e))
    (map (down T) (edges T) ++ map major (run how choose I))) as [finest Hfinest].
  set (o := {| stays j := nth j (starts I) root; stands := starting I; clock := 0; plan := S |}).
  set (owes r := Qmax 0 (amount (pays r (served_at I S r)))).
  assert (Hservice : service_cost I A <=
            κ * (potential T k (place (starting I)) (stays o) (fun i => i) + of_nat k * to_go T k o)
            + B * (0 + 2 * to_go T k o + 0 + sum owes (sort_by arrival (requests I)))).
  { eapply history_service with (K := []) (s := initial I) (finest := finest); try eassumption.
    - intros r. apply Q.le_max_l.
    - intros c Hc. apply (Hfinest (down T c)). auto using in_or_app, in_map.
    - intros p Hp. apply Hfinest. auto using in_or_app, in_map.
    - split; [apply starting_placed | easy | apply start_vertex|]. intros j u _. simpl.
      rewrite place_starting. now intros []%is_at_true.
    - unfold shuffle. now rewrite map_id.
    - intros r Hr%(Permutation_in _ (sort_permutation _ _)).
      split; [now apply Hfinite | apply Q.le_max_r].
    - split; [easy|]. intros v z _ _ (μ & _ & _ & Hpos).
      apply (flow_has_source (fun _ => true)) in Hpos as (x & _ & Hpos); [|easy].
      apply history_good in H as (Hs & Hkeeps & _).
      pose proof (keeps_explains _ _ _ Hbooks _ _ _ Hs Hkeeps) as HG.
      pose proof (supply_pending _ _ _ _ HG μ (far_end x) ltac:(easy)) as Hzero.
      unfold late, owed_at in Hpos. simpl in Hpos. exfalso. clear - Hzero Hpos. linear. }
  assert (Hgo : to_go T k o == service_cost I S).
  { unfold to_go. rewrite sum_zero; [apply Qplus_0_l|]. intros. simpl.
    now rewrite place_starting, distance_refl. }
  assert (Howes : sum owes (sort_by arrival (requests I)) == delay_cost I S).
  { rewrite (sum_permutation _ _ _ (sort_permutation _ _)). apply sum_eq. intros r Hr.
    now apply Q.max_r, price_nonneg. }
  rewrite Hgo, Howes in Hservice. cbn [stays o] in Hservice. rewrite starting_potential in Hservice.
  destruct (costs_nonneg S) as [_ HD]. pose proof (of_nat_nonneg k) as Hservers. unfold cost in *.
  assert (0 <= of_nat k * κ * delay_cost I S /\ 0 <= B * delay_cost I S) by auto
    using Qmult_le_0_compat. lra.
Qed.

End OneInstance.

Lemma depth_bounds I h : valid I = true -> (depth (space I) <= h)%nat ->
  1 <= of_nat (depth (space I)) <= of_nat h.
Proof.
  intros [HT _]%valid_parts Hh. split; [apply (of_nat_le 1) | now apply of_nat_le].
  destruct root_has_child as [c Hc].
  pose proof (edge_depth c (child_is_edge _ _ Hc)). apply child_level in Hc. lia.
Qed.

Lemma competitive_weaker k h A ratio ratio' (extra extra' : instance -> Q) :
  (1 <= of_nat h -> ratio <= ratio') -> (forall I, valid I = true -> extra I <= extra' I) ->
  competitive k h A ratio extra -> competitive k h A ratio' extra'.
Proof.
  intros Hratio Hextra H I Hvalid Hk Hh. destruct (H I Hvalid Hk Hh) as [Hfeasible Hcost].
  split; [easy|]. intros S HS%Hcost. pose proof (depth_bounds I h Hvalid Hh).
  specialize (Hratio ltac:(lra)). specialize (Hextra I Hvalid).
  assert (0 <= cost I S) by (destruct (costs_nonneg I Hvalid S); unfold cost; lra). nra.
Qed.

Section Readings.
Variables (how : reading) (choose : policy).
Hypothesis Hlegal : forall s, legal (choose s).

Theorem is_online k : how = Memoryless \/ k = 1%nat -> online k (preemptive_service how choose).
Proof.
  intros Hreading I J t HI HJ <- Hspace Hstarts Hsame. destruct (valid_parts I HI) as (HT & Hk & _).
  destruct (has_bookkeeping (space I) how _ Hk Hreading)
    as [keeps Hbooks], (run_history how choose I Hlegal HI keeps Hbooks) as [G H].
  destruct (run_history how choose J Hlegal HJ keeps) as [G' H'];
    [now rewrite <- Hspace, <- Hstarts|].
  replace (initial J) with (initial I) in H' by (unfold initial, starting; now rewrite Hstarts).
  rewrite <- Hspace, <- Hstarts in H'. eapply history_online; try eassumption.
  now rewrite !(sort_filter arrival t), Hsame.
Qed.

Theorem competitive_alone h : how <> Paper ->
  competitive 1 h (preemptive_service how choose) (100 * of_nat h * (of_nat h + 1) + 50)
  (fun _ => 0).
Proof.
  intros Hhow I Hvalid Hk Hh. split; [apply run_feasible; auto|]. intros S HS.
  destruct (valid_parts I Hvalid) as (HT & Hsome & _).
  pose proof (depth_bounds I h Hvalid Hh) as Hdepth. set (d := of_nat (depth (space I))) in *.
  assert (HW : 0 <= tour_factor d <= tour_factor (of_nat h)) by (unfold tour_factor; nra).
  eapply Qle_trans;
    [apply (cost_le how choose I) with (κ := kappa_one d) (B := charge_one d); eauto|];
    [| | now apply phases_cost_one |]; unfold kappa_one, charge_one; try lra.
  assert (E : spread I == 0).
  { unfold spread, starting. destruct (starts I) as [|v [|]]; try easy. cbn [map sum].
    now rewrite distance_refl. }
  rewrite E, Hk. change (of_nat 1) with 1.
  assert (0 <= cost I S) by (destruct (costs_nonneg I Hvalid S); unfold cost; lra).
  assert (3 * (1 * (1 + tour_factor d) + 2 * (7 + 6 * tour_factor d)) + 1
    <= 100 * of_nat h * (of_nat h + 1) + 50)
    by (unfold tour_factor at 3 in HW; lra). nra.
Qed.

Theorem competitive_many k h : how = Memoryless -> let κ := 5 * of_nat h * (of_nat h + 1) + 1 in
  competitive k h (preemptive_service how choose) (3 * of_nat k * κ * (12 * of_nat h + 13) + 1)
  (fun I => 3 * κ * spread I).
Proof.
  intros Hhow κ. pose proof (of_nat_nonneg h) as Hh0. assert (Hκ : 0 <= κ) by (unfold κ; nra).
  destruct (Nat.eq_dec k 1) as [->|Hmany].
  { eapply competitive_weaker; [| |apply competitive_alone; congruence].
    - change (of_nat 1) with 1. unfold κ. nra.
    - intros I H%spread_nonneg. cbv beta. nra. }
  intros I Hvalid <- Hh. split; [apply run_feasible; auto|]. intros S HS.
  destruct (valid_parts I Hvalid) as (HT & Hsome & _).
  pose proof (depth_bounds I h Hvalid Hh) as Hdepth. set (d := of_nat (depth (space I))) in *.
  pose proof (of_nat_nonneg (length (starts I))) as Hk.
  assert (Hd : 0 <= kappa_many d <= κ) by (unfold kappa_many, tour_factor, κ; nra).
  assert (Hkd : 0 <= of_nat (length (starts I)) * kappa_many d <= of_nat (length (starts I)) * κ)
    by nra.
  eapply Qle_trans;
    [apply (cost_le how choose I) with (κ := kappa_many d) (B := charge_many (length (starts I)) d);
    eauto|];
    unfold charge_many; [lra | nra | apply phases_cost_many; auto; lia |].
  assert (0 <= cost I S) by (destruct (costs_nonneg I Hvalid S); unfold cost; lra).
  pose proof (spread_nonneg I Hvalid).
  apply Qplus_le_compat; apply Qmult_le_compat_r; auto; clearbody κ; nra.
Qed.

End Readings.
