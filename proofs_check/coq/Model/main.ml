(* osd-model: one JSON line in, one out. The extracted definitions work out every number. *)

open Json
open Reader

let usage =
  {|Usage: osd-model [--reading R] [--detail]
       osd-model --price

Runs the Coq definitions. Like `osd serve`, it reads one instance a line and writes one trace a
line. A bad line is answered with {"error": ...}. Lengths must be powers of two, and `paper` and
`repaired` take one server.
|}

let readings = Coq.[ ("paper", Paper); ("repaired", Repaired); ("memoryless", Memoryless) ]

let place { name; _ } (p : Coq.position) =
  let vertex = `String (name p.vertex_of) in
  if Q.equal p.height Q.zero then vertex else `List [ vertex; of_number p.height ]

let rec moves named servers = function
  | [] -> []
  | (m : Coq.move) :: rest ->
      let later = moves named (Coq.after_move servers m) rest in
      if Q.equal (Coq.travel named.instance.space servers [ m ]) Q.zero then later
      else
        `Assoc [ ("time", of_number m.when0); ("server", `Int m.who); ("to", place named m.target) ]
        :: later

let phase ~detail named (p : Coq.phase) =
  let before = p.state_before in
  let served = List.map named.id (List.filter (Coq.reaches_leaf p.moves) before.pending) in
  let required =
    [
      ("time", of_number p.began.time);
      ("served", of_list (fun id -> `String id) (List.sort compare served));
      ("service", of_number (Coq.travel named.instance.space before.servers p.moves));
      ("servers", of_list (place named) (Coq.after_moves before.servers p.moves));
    ]
  in
  if not detail then `Assoc required
  else
    let theta = of_number p.began.theta and moves = `List (moves named before.servers p.moves) in
    `Assoc (required @ [ ("theta", theta); ("server", `Int p.server); ("moves", moves) ])

let priced { instance; id; _ } schedule =
  let time r = Option.fold (Coq.served_at instance schedule r) ~none:`Null ~some:of_number in
  let costs = Coq.[ ("service", service_cost); ("delay", delay_cost); ("total", cost) ] in
  [
    ("served_at", `Assoc (List.map (fun r -> (id r, time r)) instance.requests));
    ("cost", `Assoc (List.map (fun (key, f) -> (key, of_number (f instance schedule))) costs));
  ]

(* Which part of an instance makes it invalid. *)
let refuse_invalid x ({ space; requests; _ } : Coq.instance) =
  if not (Coq.is_hst space) then
    refuse (field x "tree")
      "needs one root, and lengths that are powers of two and at least halve on the way down";
  List.iter2
    (fun at r ->
      if not (Coq.is_request space r) then
        refuse at "needs a leaf, a time of at least 0, and a penalty that never falls")
    (items (field x "requests"))
    requests;
  refuse (field x "servers") "needs at least one server, each at a vertex of the tree"

let trace ~detail reading x =
  let ({ instance; _ } as named) = Reader.instance x in
  let how = List.assoc reading readings in
  if not (Coq.valid instance) then refuse_invalid x instance;
  if how <> Memoryless && List.length instance.starts > 1 then
    refuse (field x "servers") ("the model covers `" ^ reading ^ "` for one server only");
  let phases, schedule = Coq.phases_and_schedule how instance in
  if not (Coq.feasible instance schedule) then refuse x "the model's schedule is not feasible";
  [
    ("format", `String "osd-trace/1");
    ("reading", `String reading);
    ("phases", of_list (phase ~detail named) phases);
  ]
  @ priced named schedule

let price x =
  let ({ instance; _ } as named) = Reader.instance (field x "instance") in
  let schedule = List.map (move named) (items (field x "moves")) in
  if not (Coq.valid instance) then [ ("valid", `Bool false) ]
  else
    let feasible = Coq.feasible instance schedule in
    [
      ("valid", `Bool true);
      ("depth", `Int (Coq.depth instance.space));
      ("spread", of_number (Coq.spread instance));
      ("feasible", `Bool feasible);
    ]
    @ if feasible then priced named schedule else []

let rec serve answer =
  match read_line () with
  | exception End_of_file -> ()
  | line when String.trim line = "" -> serve answer
  | line ->
      let fields =
        try answer (parse line) with
        | Refused why -> [ ("error", `String why) ]
        | Stack_overflow -> [ ("error", `String "this line is too large for the model") ]
      in
      print_endline (Yojson.Safe.to_string (`Assoc fields));
      serve answer

let () =
  let reading = ref "paper" and detail = ref false and pricing = ref false in
  Arg.parse
    (Arg.align
       [
         ("--reading", Arg.Symbol (List.map fst readings, ( := ) reading), " The default is paper");
         ("--detail", Arg.Set detail, " Add `theta`, `server` and `moves` to each phase");
         ( "--price",
           Arg.Set pricing,
           {| Read {"instance": ..., "moves": ...}; write `valid`, `feasible` and the costs|} );
       ])
    (fun word -> raise (Arg.Bad ("unexpected argument " ^ word)))
    usage;
  serve (if !pricing then price else trace ~detail:!detail !reading)
